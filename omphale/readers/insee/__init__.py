"""Insee's own file layouts, recognised by their labels."""
