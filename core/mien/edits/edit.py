"""An edit, and a picture as its source plus a list of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce

from mien.imaging.arrays import Pixels
from mien.imaging.box import Box
from mien.imaging.change import Change, add_change, extent_of
from mien.imaging.shapes import Shape


@dataclass(frozen=True, eq=False)
class Edit:
    title: str
    change: Change
    strength: float = 1.0
    hidden: bool = False
    settings: Mapping[str, object] = field(default_factory=dict)
    shapes: tuple[Shape, ...] = ()
    """What it was made with. Its look is all in ``change``, and so never alters with the method."""


def rendered(source: Pixels, edits: Sequence[Edit], box: Box | None = None) -> Pixels:
    """A copy of the picture, or of its part ``box``, with the edits applied."""
    box = Box.of_shape(source.shape) if box is None else box
    crop = source[box.slices].copy()
    for edit in edits:
        if not edit.hidden:
            add_change(crop, box, edit.change, edit.strength)
    return crop


def where_different(first: Sequence[Edit], second: Sequence[Edit]) -> Box:
    """The part of the picture in which two lists of edits can differ."""
    return reduce(Box.union, (extent_of(edit.change) for edit in set(first) ^ set(second)), Box(0, 0, 0, 0))
