"""Reads the photos of a person's expressions, for the window and the commands alike."""

from pathlib import Path

from mien.aging.expression import expression_in
from mien.aging.normalised import Normalised
from mien.errors import about
from mien.imaging import read_photo


def read_expression(path: Path) -> Normalised:
    """The face in a photo. Any error names the file."""
    pixels = read_photo(path).pixels
    with about(path):
        return expression_in(pixels)
