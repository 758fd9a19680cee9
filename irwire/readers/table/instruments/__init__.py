"""The formats of particular loggers and their programs."""
