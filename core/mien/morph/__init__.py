"""Texture metamorphosis: the features of one picture travel, split and merge into another's."""

from mien.morph.metamorphosis import Morph
from mien.morph.method import MorphSettings, morph

__all__ = ["Morph", "MorphSettings", "morph"]
