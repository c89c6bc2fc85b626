"""Backtests, growth decomposition and derived projections."""
