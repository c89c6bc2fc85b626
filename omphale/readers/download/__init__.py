"""Fetching Insee's files: where they are, how to get them, and a cache."""
