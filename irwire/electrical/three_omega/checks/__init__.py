"""The conditions of validity."""
