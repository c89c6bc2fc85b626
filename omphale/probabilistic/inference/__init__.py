"""The fitting of the models. Only this package needs NumPyro, which is in the extra `bayes`."""
