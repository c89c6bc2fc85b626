"""Scenarios, migration models, calibration and the batch projector."""
