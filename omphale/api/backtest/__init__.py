"""Projections from past bases, and their scores."""
