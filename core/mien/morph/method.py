"""Morphing in one call."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mien.errors import MienError
from mien.imaging.arrays import Floats, Mask, Pixels
from mien.imaging.materials import Material
from mien.imaging.photo import Photo
from mien.imaging.shapes import Point
from mien.imaging.torus import is_tileable
from mien.morph.metamorphosis import Flow, Morph
from mien.morph.pairing import Matched, matched
from mien.morph.portraits import portrait_pins
from mien.morph.solver import solve
from mien.progress import Progress, silent

# A pixel of a resized mask is set above this level, a quarter of white, so that thin lines survive shrinking.
_MASK_THRESHOLD = 63
_LONGEST_SIDE = 16_000


@dataclass(frozen=True, kw_only=True)
class MorphSettings:
    """The choices that affect how a morph is solved."""

    fluidity: float = 0.5
    """0 is all but rigid, and 1 lets features travel far and bend."""
    pins: tuple[tuple[Point, Point], ...] = ()
    """Pairs of a point in the first picture and the point in the second that it must travel to."""
    pin_faces: bool = True
    """Pin two portraits by their landmarks."""
    tileable: bool | None = None
    """Whether the frames must tile. By default they do if both pictures do."""
    solid: bool = True
    """Hand features with no partner over whole. Otherwise the two pictures are evenly blended."""

    def __post_init__(self) -> None:
        if not 0 <= self.fluidity <= 1:
            raise MienError(f"fluidity must be from 0 to 1, not {self.fluidity}")


def morph(
    first: Material | Photo | Pixels,
    second: Material | Photo | Pixels,
    *,
    settings: MorphSettings | None = None,
    features: tuple[Mask | None, Mask | None] = (None, None),
    progress: Progress = silent,
) -> Morph:
    """Solve the metamorphosis between two pictures.

    ``features`` holds a (height, width) mask for each picture of what should meet, such as mortar. Where a mask is
    None, the features are found automatically.
    """
    materials = [
        each if isinstance(each, Material) else Material(each if isinstance(each, Photo) else Photo(each))
        for each in (first, second)
    ]
    return chain(materials, settings or MorphSettings(), progress, features=features)[0]


def chain(
    materials: Sequence[Material],
    settings: MorphSettings,
    progress: Progress,
    *,
    closed: bool = False,
    features: tuple[Mask | None, Mask | None] = (None, None),
) -> tuple[Morph, ...]:
    """A morph from each material to the next, and if ``closed`` from the last to the first."""
    *_, solved = stages(materials, settings, progress, closed=closed, features=features)
    return solved


def stages(
    materials: Sequence[Material],
    settings: MorphSettings,
    progress: Progress,
    *,
    closed: bool = False,
    features: tuple[Mask | None, Mask | None] = (None, None),
) -> Iterator[tuple[Morph, ...]]:
    """Yield the morphs of ``chain`` after each descent, from coarse to fine. Pins and features are the first two's."""
    common, count = matched(materials), len(materials)
    if max(common.shape) > _LONGEST_SIDE:
        raise MienError(f"a morph can be at most {_LONGEST_SIDE} pixels a side")
    masks = [_fitted_mask(common, end, features[end], materials[end].colour) for end in range(2)]
    links = [(index, (index + 1) % count) for index in range(count if closed and count > 2 else count - 1)]
    shares = [0.0] * len(links)

    def link_stages(index: int) -> Iterator[Morph]:
        def report(share: float) -> None:
            shares[index] = share
            progress(sum(shares) / len(shares))

        first, second = (common.materials[end] for end in links[index])
        pins = np.zeros((0, 2, 2)) if index else _given_pins(common, settings)
        return _link_stages(first, second, settings, pins, [None, None] if index else masks, common.notes, report)

    for morphs in zip(*map(link_stages, range(len(links))), strict=True):
        yield (morphs[0], _reversed(morphs[0])) if closed and count == 2 else morphs


def _link_stages(
    first: Material,
    second: Material,
    settings: MorphSettings,
    given_pins: Floats,
    masks: Sequence[Mask | None],
    notes: tuple[str, ...],
    progress: Progress,
) -> Iterator[Morph]:
    pictures = [first.colour.pixels, second.colour.pixels]
    by_faces = portrait_pins(pictures) if settings.pin_faces else np.zeros((0, 2, 2))
    pins = (np.concatenate([by_faces, given_pins]) + 0.5) / pictures[0].shape[1::-1]
    tiles = settings.tileable
    if tiles is None:
        tiles = not len(by_faces) and all(map(is_tileable, pictures))
    notes += ("Pinned by the two faces.",) * bool(len(by_faces)) + ("The frames tile.",) * tiles

    # Solved in the order of their checksums, so that swapping the pictures gives the same morph to the last bit.
    backwards = zlib.crc32(pictures[0].tobytes()) > zlib.crc32(pictures[1].tobytes())
    a, b = (1, 0) if backwards else (0, 1)
    ordered = np.ascontiguousarray(pins[:, [a, b]])
    energies: tuple[tuple[float, ...], ...] = ()
    for shift, level in solve(
        (pictures[a], pictures[b]), (masks[a], masks[b]), ordered, settings.fluidity, tiles, progress
    ):
        energies += (tuple(level),)
        flow = Flow(np.array([[-shift], [shift]]), tiles, bool(len(by_faces)), backwards, energies)
        yield Morph((first.colour, second.colour), notes, flow, settings.solid).between(first, second)


def _reversed(forwards: Morph) -> Morph:
    flow = replace(forwards.flow, backwards=not forwards.flow.backwards)
    return replace(forwards, flow=flow).between(forwards.material(1), forwards.material(0))


def _fitted_mask(common: Matched, end: int, mask: Mask | None, photo: Photo) -> Mask | None:
    """Crop and scale a feature mask as its picture was."""
    if mask is None:
        return None
    if mask.shape != photo.pixels.shape[:2]:
        raise MienError("a feature mask must have the size of its picture")
    return common.fitted(end, (mask != 0) * np.uint8(255)) > _MASK_THRESHOLD


def _given_pins(common: Matched, settings: MorphSettings) -> Floats:
    """Return the user's pins as (count, 2 ends, 2) pixels of the matched pictures."""
    pins = np.array(settings.pins, float).reshape(-1, 2, 2)
    pins = np.stack([common.point(end, pins[:, end]) for end in range(2)], axis=1)
    if not ((pins >= -1) & (pins <= common.shape[1::-1])).all():
        raise MienError("a pin lies off its picture, or on a part that was cropped away")
    return pins
