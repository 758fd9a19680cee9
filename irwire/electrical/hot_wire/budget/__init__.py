"""What goes into the uncertainty."""
