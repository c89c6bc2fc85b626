"""A file's bytes in, checked and tidy tables out. The way in is `omphale.readers.entry.read`."""
