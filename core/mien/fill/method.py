"""Filling in one call."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from mien.errors import MienError
from mien.fill import twins
from mien.fill.regularity import regularity
from mien.fill.settings import FillSettings
from mien.fill.window import Inference, fill_window
from mien.imaging.arrays import Floats, Integers, Mask, Picture, Pixels
from mien.imaging.box import Box
from mien.imaging.change import Change, Patch, add_change
from mien.imaging.colour import from_float, to_float, white_level
from mien.imaging.compiled import small_matrices
from mien.imaging.masks import checked_mask, islands
from mien.imaging.patch_fill import patch_fill
from mien.imaging.patch_search import SIDE
from mien.imaging.photo import Photo, check_pixels
from mien.imaging.planes import dilated, distance_transform, smoothstep
from mien.imaging.poisson import membrane
from mien.imaging.quilting import corners_inside
from mien.progress import Progress, silent, step

# In pixels: holes nearer each other than this are filled together.
_SPACING = 16
# In pixels: the context round a hole, by its thickness. More offers more patches, but is slower and less alike.
_THICKNESSES, _CONTEXTS = (8, 24, 50, 350, 16_000), (28, 64, 65, 455, 8_000)
# A long hole is cut into pieces of this many thicknesses, or of this many pixels if that is more. Shorter pieces have
# more joins; longer ones have windows that are mostly far from the hole.
_PIECE_PER_THICKNESS, _SHORTEST_PIECE = 3, 128
# Fitting kernels to more pieces than this would take many seconds, and with so much context gains little.
_MOST_FITTED_PIECES = 2
# The process leads where the surroundings predict the rim with this correlation. Weaves and walls reach 0.6 to 0.9.
_REGULAR = 0.5
# In pixels. A few patches span a hole this thin, whatever lies round it.
_THIN = 20
# In pixels: the rim that the process still meets when it is told to copy from elsewhere.
_KEPT_RIM = 6
# Below this share of full alpha a pixel's colour is not to be trusted.
_CLEAR = 0.1


@dataclass(frozen=True, eq=False)
class Limits:
    """What a fill may use. Each plane has the picture's size."""

    copy_from: Mask | None = None
    never_copy: Mask | None = None
    """These pixels are not copied, and are not continued into the hole either."""
    alpha: Picture | None = None
    """What is clear is never copied, and the hole becomes as opaque as its rim."""


Way = Literal["twin", "patches", "process", "smooth"]


class Filling(NamedTuple):
    """A fill, and how its largest piece was made."""

    change: Change
    way: Way
    inference: Inference | None = None
    """Only if the way is the process."""


class _Piece(NamedTuple):
    """A hole, or a length of a long one."""

    box: Box
    mask: Mask
    """Of the box's size."""
    thickness: float
    """The whole hole's, in pixels."""


def fill(
    pixels: Pixels,
    mask: Mask,
    *,
    settings: FillSettings | None = None,
    progress: Progress = silent,
    copy_from: Mask | None = None,
    never_copy: Mask | None = None,
    alpha: Integers | None = None,
) -> Change:
    """The change that continues the picture round ``mask`` through it. The last three are as in ``Limits``."""
    photo = Photo(pixels, alpha)
    copy_from, never_copy = (
        None if each is None else checked_mask(each, name, pixels.shape)
        for name, each in (("copy_from", copy_from), ("never_copy", never_copy))
    )
    limits = Limits(copy_from, never_copy, photo.alpha)
    return fill_and_explain(pixels, mask, settings or FillSettings(), progress, limits).change


def fill_and_explain(
    pixels: Picture, mask: Mask, settings: FillSettings, progress: Progress, limits: Limits
) -> Filling:
    """Fill as ``fill`` does, and also say how."""
    check_pixels(pixels)
    mask = checked_mask(mask, "fill", pixels.shape)
    if not mask.any():
        raise MienError("the mask is empty, so there is nothing to fill")
    if mask.all():
        raise MienError("the mask covers the whole picture, so there is nothing to fill it from")
    pieces = list(_pieces(mask))
    if len(pieces) == 1 and (patch := _cloned(pixels, mask, pieces[0], settings, limits)):
        filling = Filling(Change(patch), "twin")
    else:
        filling = _piece_by_piece(pixels, mask, pieces, settings, progress, limits)
    return filling._replace(change=Change(*filling.change.patches, *_alpha_patches(limits.alpha, mask)))


def _cloned(pixels: Picture, hole: Mask, piece: _Piece, settings: FillSettings, limits: Limits) -> Patch | None:
    """A small hole copied whole from its twin nearby, if it has one and the method is left to Mien."""
    is_automatic = settings.method == "auto" and not settings.asks_for_process and limits.copy_from is None
    if not (is_automatic and piece.thickness < twins.THICKEST and max(piece.box.shape) < twins.LONGEST):
        return None
    box = piece.box.padded(twins.REACH).overlap(Box.of_shape(pixels.shape))
    crop = pixels[box.slices]
    filled = twins.from_twin(to_float(crop), hole[box.slices], _known(box, hole, limits), settings.seed)
    return None if filled is None else Patch.between(crop, from_float(filled, crop), box)


def _piece_by_piece(
    pixels: Picture, mask: Mask, pieces: list[_Piece], settings: FillSettings, progress: Progress, limits: Limits
) -> Filling:
    """Fill each piece by the method that suits it. Later pieces see the earlier ones as known."""
    remaining, sources = mask.copy(), _extent_of_sources(limits, mask)
    kernel = "empirical" if settings.kernel == "auto" and len(pieces) > _MOST_FITTED_PIECES else settings.kernel
    change, rng = Change(), np.random.default_rng(settings.seed)
    largest, explained = max(pieces, key=lambda piece: piece.mask.sum()), Filling(change, "patches")
    for index, piece in enumerate(pieces):
        box, known = _window(piece, sources, remaining, limits)
        crop, hole, at = pixels[box.slices].copy(), np.zeros(box.shape, bool), piece.box.within(box).slices
        add_change(crop, box, change, 1)
        hole[at] = piece.mask
        usable = None if limits.copy_from is None else known & limits.copy_from[box.slices]
        rgb, report = to_float(crop), step(progress, index, len(pieces))
        if _suits_process(rgb, hole, known, usable, piece.thickness, settings):
            known = known if usable is None else usable | (known & dilated(hole, _KEPT_RIM))
            with small_matrices():
                filled, inference = fill_window(rgb, hole, known, replace(settings, kernel=kernel), rng, report)
            if piece is largest:
                explained = Filling(change, "process" if inference else "smooth", inference)
        else:
            filled = patch_fill(rgb, ~known, int(rng.integers(2**30)), report, wanted=hole, usable=usable)
        after = np.where(piece.mask[..., None], from_float(filled[at], crop), crop[at])
        change = Change(*change.patches, Patch.between(crop[at], after, piece.box))
        remaining[piece.box.slices] &= ~piece.mask
    return explained._replace(change=change)


def _window(piece: _Piece, sources: Box, remaining: Mask, limits: Limits) -> tuple[Box, Mask]:
    """The part of the picture that a piece is filled from, and its known pixels. It grows until it has some."""
    whole, context = Box.of_shape(remaining.shape), float(np.interp(piece.thickness, _THICKNESSES, _CONTEXTS))
    box = piece.box.padded(context).union(sources).overlap(whole)
    while not (known := _known(box, remaining, limits)).any():
        if box == whole:
            raise MienError("all of the picture is in the hole, clear or not to be copied, so nothing can fill it")
        box = box.padded(max(box.shape)).overlap(whole)
    return box, known


def _extent_of_sources(limits: Limits, hole: Mask) -> Box:
    if limits.copy_from is None:
        return Box(0, 0, 0, 0)
    box = Box.of_mask(limits.copy_from)
    usable = limits.copy_from[box.slices] & _known(box, hole, limits)
    if box.is_empty or not corners_inside(usable, SIDE).any():
        raise MienError("the place to copy from is too small, or lies in the hole")
    return box


def _known(box: Box, remaining: Mask, limits: Limits) -> Mask:
    known = ~remaining[box.slices]
    if limits.never_copy is not None:
        known &= ~limits.never_copy[box.slices]
    if limits.alpha is not None:
        known &= limits.alpha[box.slices] > _CLEAR * white_level(limits.alpha)
    return np.asarray(known)


def _suits_process(
    rgb: Floats, hole: Mask, known: Mask, usable: Mask | None, thickness: float, settings: FillSettings
) -> bool:
    if settings.asks_for_process or settings.method == "patches":
        return settings.asks_for_process
    return usable is None and thickness > _THIN and regularity(rgb, hole, known, thickness) > _REGULAR


def _alpha_patches(alpha: Picture | None, hole: Mask) -> Iterator[Patch]:
    """Patches that make each hole as opaque as its rim. Where a cut-out's outline enters one, it runs on."""
    if alpha is None:
        return
    for part, _ in islands(hole, _SPACING):
        box = part.padded(2).overlap(Box.of_shape(hole.shape))
        gap, before = hole[box.slices], alpha[box.slices]
        most = int(before[~gap].max(initial=0))
        inside = membrane(before / np.float32(max(most, 1)), gap)
        rim = before[dilated(gap, 1) & ~gap] / max(most, 1)
        if (np.abs(rim - 0.5) > 0.45).sum() > 0.8 * len(rim):  # An outline stays crisp, and a veil stays soft.
            inside = smoothstep(inside, 0.4, 0.6)
        after = np.rint(most * inside.clip(0, 1)).astype(alpha.dtype)
        if (raised := gap & (after > before)).any() and (after.astype(int) - before).max() > _CLEAR * most:
            yield Patch(box, np.zeros((*box.shape, 3), np.int8), after * raised)


def _pieces(mask: Mask) -> Iterator[_Piece]:
    """Yield each hole. A long thin one is cut up, so that the cost follows its area and not its span."""
    for box, own in islands(mask, _SPACING):
        thickness = 2 * float(distance_transform(np.pad(own, 1)).max())
        counts = [max(round(side / max(_PIECE_PER_THICKNESS * thickness, _SHORTEST_PIECE)), 1) for side in own.shape]
        rows, columns = (
            np.linspace(0, side, count + 1).astype(int) for side, count in zip(own.shape, counts, strict=True)
        )
        for row, column in np.ndindex(counts[0], counts[1]):
            cell = Box(int(columns[column]), int(rows[row]), int(columns[column + 1]), int(rows[row + 1]))
            tight = Box.of_mask(own[cell.slices]).moved(cell.left, cell.top)
            if not tight.is_empty:
                yield _Piece(tight.moved(box.left, box.top), own[tight.slices], thickness)
