"""Counts derived from a run by rates: households, homes, workers, pupils."""
