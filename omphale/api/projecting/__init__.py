"""From a scenario and a study's data to a stored run."""
