"""The rules of tickets, in plain Python."""
