"""The kinds of edit, and the one place where methods are combined."""

from mien.edits.years import age

__all__ = ["age"]
