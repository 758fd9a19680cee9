"""The inverse problem: blocks, error terms, solving, and the choice of model and window."""
