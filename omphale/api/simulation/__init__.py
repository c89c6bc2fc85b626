"""Bayesian projections: making one, and reading its uncertainty."""
