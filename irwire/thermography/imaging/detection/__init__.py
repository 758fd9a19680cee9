"""Finding the wires in an image, and tracing their centrelines."""
