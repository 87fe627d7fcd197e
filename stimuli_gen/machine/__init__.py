"""How array work uses the cores."""
