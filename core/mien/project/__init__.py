"""A document: a source photo, its edits and their history."""
