"""Reports: `content` is what they show, as a `page`, as `charts`, or as a zone's `sheet`."""
