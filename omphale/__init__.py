"""Subnational population projections by sex and age."""
