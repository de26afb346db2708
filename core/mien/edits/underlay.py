"""The picture that a recipe works on."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from mien.edits.edit import Reading
from mien.edits.stack import Footprints, Layer, composited, composited_alpha
from mien.face.cache import Faces
from mien.imaging.arrays import Integers, Picture, Pixels
from mien.imaging.box import Box
from mien.imaging.photo import Photo

_Value = TypeVar("_Value")
# The checksum of a part that no edit has changed. It costs nothing, which is what a first edit should pay.
_UNTOUCHED = -1


class Memo(NamedTuple):
    """The outcome of a slow step, with all that it depends on."""

    key: object
    reading: Reading
    value: object


@dataclass(frozen=True, eq=False)
class _AlphaPlane:
    """The source's alpha under some layers: a ``Picture`` that renders only the parts that are read."""

    source: Integers
    layers: Sequence[Layer]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.source.shape

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.source.dtype

    def __getitem__(self, part: tuple[slice, slice], /) -> Integers:
        return cast("Integers", composited_alpha(self.source, self.layers, _box_of(part, self.shape)))


def _box_of(part: tuple[slice, slice], shape: tuple[int, ...]) -> Box:
    rows, columns = (range(side)[each] for side, each in zip(shape, part, strict=False))
    return Box(columns.start, rows.start, columns.stop, rows.stop)


class Underlay:
    """The source with some edits applied: a ``Picture`` that renders only the parts that are read, and notes them.

    So a small edit is quick on a large photo, and what an edit depends on is known without its kind having to say.
    One thread may use an underlay at a time.
    """

    def __init__(self, source: Photo, layers: Sequence[Layer], faces: Faces, memos: dict[str, Memo]) -> None:
        self.source, self._alpha = source.pixels, source.alpha
        """The photo before any edit."""
        self.faces = faces
        """Those of the source, so that no edit can make another lose its face."""
        self._layers, self._footprints, self._memos = layers, Footprints.of(layers), memos
        self._read: list[Box] = []
        self._checksums: dict[Box, int] = {}
        self._last: tuple[Box, Pixels] = Box(0, 0, 0, 0), self.source[:0, :0]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.source.shape

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.source.dtype

    def __getitem__(self, part: tuple[slice, slice], /) -> Pixels:
        box = _box_of(part, self.shape)
        self._read.append(box)
        self._checksum(box)
        return self._rendered(box)

    def alpha(self) -> Picture | None:
        """The alpha plane, if there is one. An edit depends on it wherever it reads pixels, and should read no more."""
        return None if self._alpha is None else _AlphaPlane(self._alpha, self._layers)

    def reading(self, since: int = 0) -> Reading:
        """All that has been read, leaving out the first ``since`` reads."""
        reading = Reading(tuple((box, self._checksums[box]) for box in dict.fromkeys(self._read[since:])), 0)
        return self.refreshed(reading)

    def refreshed(self, reading: Reading) -> Reading:
        """A reading that this picture agrees with, as it would have been made here."""
        return replace(reading, fingerprint=self._footprints.fingerprint(reading.extent))

    def agrees_with(self, reading: Reading) -> bool:
        """Whether this picture has the pixels that were read."""
        if reading.fingerprint == self._footprints.fingerprint(reading.extent):
            return True
        return all(checksum is not None and checksum == self._checksum(box) for box, checksum in reading.parts)

    def remembered(self, step: str, key: object, compute: Callable[[], _Value]) -> _Value:
        """The outcome of a slow step, which is computed only if ``key`` or the pixels that it reads have changed.

        The photo keeps the last outcome of each ``step``, which is what lets a slider move without starting afresh.
        """
        memo = self._memos.get(step)
        if memo and memo.key == key and self.agrees_with(memo.reading):
            for box, checksum in memo.reading.parts:
                self._read.append(box)
                self._checksums[box] = cast("int", checksum)
            return cast("_Value", memo.value)
        since, value = len(self._read), compute()
        self._memos[step] = Memo(key, self.reading(since), value)
        return value

    def _rendered(self, box: Box) -> Pixels:
        last, pixels = self._last
        if last.overlap(box) == box:
            return pixels[box.within(last).slices]
        layers = self._layers_under(box)
        self._last = box, composited(self.source, layers, box) if layers else self.source[box.slices]
        return self._last[1]

    def _checksum(self, box: Box) -> int:
        if box not in self._checksums:
            changed, checksum = self._changed_planes(box), 0
            for plane in changed:
                checksum = zlib.crc32(plane.data, checksum)
            self._checksums[box] = checksum if changed else _UNTOUCHED
        return self._checksums[box]

    def _changed_planes(self, box: Box) -> list[Integers]:
        """Contiguous crops of the pixels and the alpha, leaving out either if it is as in the source."""
        layers = self._layers_under(box)
        if not layers:
            return []
        pairs = [(self._rendered(box), self.source)]
        if self._alpha is not None:
            pairs.append((_AlphaPlane(self._alpha, layers)[box.slices], self._alpha))
        return [np.ascontiguousarray(crop) for crop, source in pairs if not np.array_equal(crop, source[box.slices])]

    def _layers_under(self, box: Box) -> list[Layer]:
        return [self._layers[index] for index in self._footprints.under(box)]
