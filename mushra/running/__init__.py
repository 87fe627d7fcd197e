"""A study at work: who may start, and how they take the test."""
