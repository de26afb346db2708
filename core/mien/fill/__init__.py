"""Gaussian-process inpainting and texture synthesis."""

from mien.fill.method import fill
from mien.fill.settings import FillSettings
from mien.fill.synthesis import synthesize

__all__ = ["FillSettings", "fill", "synthesize"]
