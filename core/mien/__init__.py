"""Mien's library: arrays in, arrays out, no Qt. The public names are those in each package's ``__all__``."""

from mien.errors import CancelledError, MienError

__all__ = ["CancelledError", "MienError"]
