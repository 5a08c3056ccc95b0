"""Commands that work on files alone, and start without Django."""
