"""A run's maps, charts and reports."""
