"""The Bayesian models and their draws."""
