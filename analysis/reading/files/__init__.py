"""File formats: bytes in, rows of text out."""
