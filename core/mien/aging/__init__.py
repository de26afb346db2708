"""Ages a face along its own expression lines."""

from mien.aging.library import AgeLibrary, build_age_library
from mien.aging.settings import AgeSettings

__all__ = ["AgeLibrary", "AgeSettings", "build_age_library"]
