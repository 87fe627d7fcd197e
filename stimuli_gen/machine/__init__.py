"""Making good use of the cores and the memory."""
