"""The mechanisms from which the kinds of test are built."""
