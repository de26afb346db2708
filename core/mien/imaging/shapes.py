"""Selections as plain data. Shapes apply in order, each adding to or subtracting from those before."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import cv2
import numpy as np

from mien.errors import MienError
from mien.imaging.arrays import Integers, Mask
from mien.imaging.box import Box

Point = tuple[float, float]
"""x and y; the first pixel's centre is (0, 0)."""

# OpenCV draws in fixed point, which this many fraction bits leave room for up to _FARTHEST.
_FRACTION_BITS = 4
_FARTHEST = 1e6


@dataclass(frozen=True)
class Polygon:
    """A filled polygon, which closes from its last point to its first."""

    points: tuple[Point, ...]
    subtract: bool = False

    def __post_init__(self) -> None:
        if len(self.points) < 3:
            raise MienError(f"a polygon needs at least three points, not {len(self.points)}")
        if not (np.abs(self.points) < _FARTHEST).all():
            raise MienError("a point of the polygon lies far off the picture")


@dataclass(frozen=True)
class Stroke:
    """The path of a round brush. The radius is in the picture's pixels."""

    points: tuple[Point, ...]
    radius: float
    subtract: bool = False


@dataclass(frozen=True, eq=False)
class Region:
    """Pixels given as a mask, such as the skin of a face or the white of a file."""

    box: Box
    mask: Mask
    subtract: bool = False
    drawn: bool = False
    """A person chose these pixels, as with any other shape. Otherwise Mien found them."""

    @staticmethod
    def of(mask: Mask, *, subtract: bool = False, drawn: bool = False) -> "Region":
        """Make a region of the set pixels in a mask of the whole picture."""
        box = Box.of_mask(mask)
        return Region(box, mask[box.slices].copy(), subtract, drawn)


Shape = Polygon | Stroke | Region


def rasterised(shapes: Iterable[Shape], picture_shape: tuple[int, ...]) -> Mask:
    """Return the (height, width) mask that the shapes select."""
    canvas = np.zeros(picture_shape[:2], np.uint8)
    for shape in shapes:
        value = int(not shape.subtract)
        if isinstance(shape, Region):
            canvas[shape.box.slices][shape.mask] = value
        elif isinstance(shape, Polygon):
            cv2.fillPoly(canvas, [_fixed_point(shape.points)], value, shift=_FRACTION_BITS)
        else:
            path = _fixed_point((shape.points[0], *shape.points))
            cv2.polylines(canvas, [path], False, value, max(round(2 * shape.radius), 1), shift=_FRACTION_BITS)
    return canvas.view(bool)


def inverted(shapes: Iterable[Shape]) -> tuple[Shape, ...]:
    """Return the shapes with adding and subtracting swapped, so that they select what was taken away."""
    return tuple(replace(shape, subtract=not shape.subtract) for shape in shapes)


def covers_any_of(polygon: Polygon, picture_shape: tuple[int, ...]) -> bool:
    """Return whether a polygon has an area and selects at least one pixel of the picture."""
    box = Box.around(np.array(polygon.points)).overlap(Box.of_shape(picture_shape))
    if box.is_empty or cv2.contourArea(cv2.convexHull(np.array(polygon.points, np.float32))) < 0.5:
        return False
    moved = Polygon(tuple((x - box.left, y - box.top) for x, y in polygon.points))
    return bool(rasterised([moved], box.shape).any())


def _fixed_point(points: tuple[Point, ...]) -> Integers:
    return np.asarray(np.rint(np.clip(points, -_FARTHEST, _FARTHEST) * 2**_FRACTION_BITS), np.int32)
