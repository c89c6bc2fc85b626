"""Chapter 4 of the Omphale manual, a function to a formula."""
