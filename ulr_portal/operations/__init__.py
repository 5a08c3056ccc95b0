"""What an operator needs: health, logs, backup and restore."""
