"""The kinds of edit, and the one place where methods are combined."""
