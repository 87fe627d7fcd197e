"""What the dashboard reads and changes."""
