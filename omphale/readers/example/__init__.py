"""A synthetic France, made by a seeded model: `omphale.readers.example.readings.readings`.

Only the codes, names, outlines and total populations of its départements are real. Every other
figure is invented to look plausible, and describes no real place.
"""
