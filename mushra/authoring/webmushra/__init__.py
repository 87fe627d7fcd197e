"""Moving from webMUSHRA: its configurations in, and its results table out."""
