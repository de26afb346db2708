"""The built-in statistics of ageing, which ``resources/training/train_age_model.py`` computes."""

import functools
from dataclasses import dataclass

import numpy as np

from mien.imaging.arrays import Floats, Points
from mien_resources import AGE_MODEL


@dataclass(frozen=True, eq=False)
class AgeModel:
    """How the mean face changes with age. Its maps cover the normalised face, on smaller grids."""

    mesh: Points
    """The mean face."""
    drift: Points
    """How far each of its points moves in a year."""
    shading: Floats
    """How log RGB changes in a year, besides the fading of brows and lashes."""
    fading: Floats
    """The share of their darkness that those lose in a year."""
    typical: Floats
    """Log brightness in middle age: at rest, and what a full smile and a gap between the lips add to that."""
    old_lines: Floats
    young_lines: Floats
    """For fine lines, wrinkles and folds in turn: their depth, and the cosine and sine of twice their direction."""
    features: Floats
    """The mean of ``likeness.features_of``, which is what all faces share."""


@functools.cache
def age_model() -> AgeModel:
    """The model that comes with Mien, read once."""
    with np.load(AGE_MODEL) as stored:
        return AgeModel(*(stored[name].astype(np.float32) for name in AgeModel.__annotations__))
