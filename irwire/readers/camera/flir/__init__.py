"""FLIR's own formats."""
