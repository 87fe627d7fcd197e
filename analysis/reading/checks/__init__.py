"""Signs that a file was misread, each with the option that settles it."""
