"""Follows a recording while it grows, and says when it may be stopped."""
