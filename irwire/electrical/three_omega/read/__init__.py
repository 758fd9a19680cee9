"""From files to the method's data."""
