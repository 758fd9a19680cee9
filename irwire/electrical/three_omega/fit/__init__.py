"""The inverse problem: starting values, window, solving and the choice of model."""
