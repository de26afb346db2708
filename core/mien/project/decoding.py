"""Reads a manifest. A project may come from anyone, and compiled loops trust their arrays, so all of it is checked."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mien.aging import AgeSettings
from mien.aging.normalised import SHAPE, Normalised
from mien.edits.edit import Edit
from mien.face import anatomy
from mien.face.trackers import Sighting
from mien.imaging.arrays import Integers
from mien.imaging.box import Box
from mien.imaging.change import Change, Patch
from mien.imaging.photo import Photo
from mien.imaging.shapes import Point, Polygon, Region, Shape, Stroke
from mien.mirror import ACTION_UNITS, Take
from mien.mirror.performer import Likeness
from mien.mirror.staging import STYLES
from mien.mirror.tracking import Recording
from mien.morph import Morph, MorphSettings
from mien.morph.energy import STEPS
from mien.morph.timing import EASINGS, REPEATS, Timing
from mien.project.arrays import Record, require, unpacked
from mien.project.document import State
from mien.project.workspace import AgeWork, MirrorWork, MorphWork, PhotoWork, Workspace

_FARTHEST = 1e6


def _number(value: Any, low: float = -_FARTHEST, high: float = _FARTHEST) -> float:
    require(math.isfinite(value) and low <= value <= high)
    return float(value)


def _point(pair: Any) -> Point:
    x, y = pair
    return _number(x), _number(y)


def _box(edges: Any, picture: tuple[int, ...]) -> Box:
    box = Box(*map(int, edges))
    require(box.overlap(Box.of_shape(picture)) == box)
    return box


def _stroke(record: Record) -> Stroke:
    require(record["points"])
    return Stroke(tuple(map(_point, record["points"])), _number(record["radius"], 0, 16_000), bool(record["subtract"]))


class Decoder:
    def __init__(self, read: Callable[[str], bytes]) -> None:
        """``read`` gives an entry's content by its name."""
        self._read = read

    def workspace(self, manifest: Record) -> Workspace:
        readers = {
            "photo": self._photo_work,
            "age": self._age_work,
            "morph": self._morph_work,
            "mirror": self._mirror_work,
        }
        parts: dict[str, Any] = {name: read(manifest[name]) for name, read in readers.items() if manifest[name]}
        return Workspace(**parts)

    def _array(self, record: Record, kinds: str, *shape: int | None) -> Integers:
        return unpacked(record, self._read, shape, kinds)

    def _photo(self, record: Record) -> Photo:
        profile, exif, xmp = (
            record[name] and self._array(record[name], "u", None).tobytes() for name in ("icc_profile", "exif", "xmp")
        )
        pixels = self._array(record["pixels"], "u", None, None, 3)
        alpha = self._array(record["alpha"], "u", None, None) if record["alpha"] else None
        return Photo(pixels, alpha, profile, exif, xmp, record["dpi"] and _point(record["dpi"]), bool(record["grey"]))

    def _shape(self, record: Record, picture: tuple[int, ...]) -> Shape:
        if record["kind"] == "region":
            box = _box(record["box"], picture)
            return Region(box, self._array(record["mask"], "b", *box.shape), bool(record["subtract"]))
        if record["kind"] == "polygon":
            return Polygon(tuple(map(_point, record["points"])), bool(record["subtract"]))
        return _stroke(record)

    def _edit(self, record: Record, picture: tuple[int, ...]) -> Edit:
        boxes = [_box(patch["box"], picture) for patch in record["patches"]]
        patches = (
            Patch(box, self._array(patch["levels"], "i", *box.shape, 3))
            for box, patch in zip(boxes, record["patches"], strict=True)
        )
        shapes = tuple(self._shape(shape, picture) for shape in record["shapes"])
        strength, settings = _number(record["strength"], 0, 1), dict(record["settings"])
        return Edit(str(record["title"]), Change(*patches), strength, bool(record["hidden"]), settings, shapes)

    def _photo_work(self, record: Record) -> PhotoWork:
        source = self._photo(record["source"])
        state = State(
            tuple(self._edit(edit, source.pixels.shape) for edit in record["edits"]),
            tuple(self._shape(shape, source.pixels.shape) for shape in record["selection"]),
            tuple(map(_stroke, record["marks"])),
        )
        return PhotoWork(source, Path(record["name"]).name or "photo", record["path"] and Path(record["path"]), state)

    def _age_work(self, record: Record) -> AgeWork:
        return AgeWork(
            _number(record["target"], 0, 200),
            AgeSettings(**record["settings"]),
            tuple(
                Normalised(self._array(each["log_rgb"], "f", *SHAPE, 3), self._array(each["skin"], "b", *SHAPE))
                for each in record["expressions"]
            ),
            tuple(map(_stroke, record["strokes"])),
            record["face"] and _point(record["face"]),
            tuple((int(_number(index, 0, 477)), _point(point)) for index, point in record["corrections"]),
            record["library"] and Path(record["library"]),
        )

    def _morph(self, record: Record) -> Morph:
        first, second = map(self._photo, record["ends"])
        velocity = self._array(record["velocity"], "f", 2, STEPS, None, None, 2)
        require(min(velocity.shape) >= 2 and abs(velocity).max() < 1e4)
        require(len({(end.pixels.shape, end.bit_depth, end.alpha is None) for end in (first, second)}) == 1)
        tiles, portraits, backwards = (bool(record[name]) for name in ("tiles", "portraits", "backwards"))
        energies = tuple(tuple(map(float, descent)) for descent in record["energies"])
        return Morph((first, second), tuple(map(str, record["notes"])), velocity, tiles, portraits, backwards, energies)

    def _morph_work(self, record: Record) -> MorphWork:
        first, second = (source and self._photo(source) for source in record["sources"])
        pins = tuple((_point(start), _point(end)) for start, end in record["settings"]["pins"])
        timing = Timing(record["timing"]["easing"], _number(record["timing"]["lead"], -1, 1))
        require(timing.easing in EASINGS and record["repeat"] in REPEATS)
        settings, frames = MorphSettings(**record["settings"] | {"pins": pins}), int(_number(record["frames"], 2, 9999))
        return MorphWork(
            (first, second),
            settings,
            timing,
            frames,
            record["repeat"],
            record["solved"] and self._morph(record["solved"]),
        )

    def _likeness(self, record: Record) -> Likeness:
        ids = tuple(record["ids"])
        require(ids in (anatomy.IBUG, tuple(range(478))))
        points = self._array(record["points"], "f", len(ids), 2 if ids == anatomy.IBUG else 3)
        pixels = Photo(self._array(record["pixels"], "u", None, None, 3)).pixels
        require(pixels.itemsize == 1 and abs(points).max() < _FARTHEST and points.std(axis=0).min() > 1)
        return Likeness(pixels, Sighting(points, ids))

    def _mirror_work(self, record: Record) -> MirrorWork:
        recording = None
        if stored := record["take"]:
            times = self._array(stored["times"], "f", None)
            poses, actions = (
                self._array(stored[name], "f", len(times), width)
                for name, width in (("poses", 6), ("actions", len(ACTION_UNITS)))
            )
            require(len(times) and poses[:, 5].min() > 0 and abs(poses).max() < _FARTHEST and abs(actions).max() <= 2)
            take = Take(times, self._array(stored["found"], "b", len(times)), poses, actions)
            recording = Recording(take, self._likeness(stored["likeness"]))
        start, end = (_number(share, 0, 1) for share in record["trim"])
        require(record["style"] in STYLES and start <= end)
        return MirrorWork(
            recording, (start, end), record["portrait"] and self._likeness(record["portrait"]), record["style"]
        )
