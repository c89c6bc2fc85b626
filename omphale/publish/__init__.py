"""Tables, maps, charts and reports."""
