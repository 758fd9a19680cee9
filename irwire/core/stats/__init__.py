"""Least squares with priors, the comparison of models, noise models and budgets."""
