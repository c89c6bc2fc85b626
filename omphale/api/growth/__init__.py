"""The causes of growth, and stable populations."""
