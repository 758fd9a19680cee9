"""The figures and their tables."""
