"""The fin method."""
