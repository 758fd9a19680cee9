"""`irwire view`: a local page over the pipeline."""
