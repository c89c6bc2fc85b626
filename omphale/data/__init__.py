"""Embedded files: French geography, the synthetic example, built-in scenarios and notices."""
