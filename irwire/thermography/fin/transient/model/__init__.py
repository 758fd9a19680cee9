"""The forward physics."""
