"""The outcome."""
