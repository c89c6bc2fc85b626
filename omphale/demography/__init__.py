"""The annual step, life tables, age groups, indicators and stable populations."""
