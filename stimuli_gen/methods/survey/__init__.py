"""What passes over the whole mixture find out before a method runs."""
