"""The reference methods, by which a standard gets its value."""
