"""The Morph tab's pictures, and the pins between the first two."""

import string
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QScrollArea, QVBoxLayout, QWidget

from mien.imaging import Photo
from mien.imaging.colour import to_8_bit
from mien.imaging.materials import Material, files_of, grouped, read_material
from mien.imaging.planes import resized, shape_within
from mien.imaging.profiles import in_srgb
from mien.imaging.reading import READABLE_SUFFIXES
from mien.imaging.shapes import Point
from mien.project.undo import Step
from mien_app.shell.dialogs import ask_for_files
from mien_app.shell.studio import Studio
from mien_app.tabs.morph.actions import ADD, SWAP
from mien_app.tabs.morph.drop_zone import DropZone
from mien_app.widgets.bridge import image_of
from mien_app.widgets.controls import ActionButton, row

_THUMBNAIL_SIDE = 640
_CHANNEL = "morph pictures"
_LETTERS = string.ascii_uppercase


@dataclass(frozen=True, eq=False)
class Source:
    """One picture or material, with the files that it came from."""

    material: Material
    paths: tuple[Path, ...]
    thumbnail: QImage

    @staticmethod
    def of(material: Material, paths: Sequence[Path] = ()) -> "Source":
        photo = material.colour
        stride = max(max(photo.pixels.shape) // (2 * _THUMBNAIL_SIDE), 1)
        pixels = photo.pixels[::stride, ::stride]
        small = Photo(
            to_8_bit(resized(pixels, shape_within(pixels.shape, _THUMBNAIL_SIDE))), icc_profile=photo.icc_profile
        )
        return Source(material, tuple(paths), image_of(in_srgb(small).pixels))

    @staticmethod
    def read(paths: Sequence[Path]) -> "Source":
        return Source.of(read_material(paths), files_of(paths))


Arrangement = tuple[tuple[Source | None, tuple[Point, ...]], ...]
"""Each picture with its pins. Only the first two have any, and the last pin of one may still wait for its partner."""


class MorphSources(QWidget):
    """A column of drop zones, of which there are at least two."""

    zones: list[DropZone]
    changed = Signal(object)
    """With the ``Step`` that changed a picture or a pin."""

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self.zones = []
        self.sources: list[Source | None] = []
        self._studio = studio
        scroller, content, layout = QScrollArea(widgetResizable=True), QWidget(), QVBoxLayout(self)
        self._column = QVBoxLayout(content)
        self._column.setContentsMargins(0, 0, 0, 0)
        scroller.setWidget(content)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        layout.setContentsMargins(10, 10, 10, 10)
        layout.addWidget(scroller)
        layout.addWidget(row(ActionButton(studio.actions[SWAP], "Swap"), ActionButton(studio.actions[ADD], "Add")))
        self.arrange(((None, ()),) * 2)

    @property
    def pins(self) -> tuple[tuple[Point, Point], ...]:
        """The pins that have a partner."""
        return tuple(zip(self.zones[0].pins, self.zones[1].pins, strict=False))

    @property
    def arrangement(self) -> Arrangement:
        return tuple((source, zone.pins) for source, zone in zip(self.sources, self.zones, strict=False))

    def arrange(self, arrangement: Arrangement, step: Step | None = None) -> None:
        """Show these pictures and pins. Only with a ``step`` does it count as the user's change."""
        self.sources = [source for source, _ in arrangement]
        while len(self.zones) < len(arrangement):
            self._add_zone()
        for index, zone in enumerate(self.zones):
            source, zone.pins = arrangement[index] if index < len(arrangement) else (None, ())
            zone.setVisible(index < len(arrangement))
            zone.show_picture(
                *((source.thumbnail, source.material.colour.pixels.shape) if source else (QImage(), (1, 1)))
            )
        if step:
            self.changed.emit(step)

    def take_files(self, paths: Sequence[Path], place: int | None = None) -> None:
        """Several pictures or materials take the place of all, unless they are to go at the end."""
        loads = [partial(Source.read, group) for group in grouped(paths)]
        if len(loads) > 1 and place != len(self.sources):
            self._load(loads, 0, replaces_all=True)
        elif loads:
            self._load(loads, self._next_place() if place is None else place)

    def take_photo(self, photo: Photo, place: int | None = None) -> None:
        self._load([partial(Source.of, Material(photo))], self._next_place() if place is None else place)

    def ask(self, place: int | None = None) -> None:
        """Choose files for a place, or with None for the end."""
        paths = ask_for_files(self, "Choose pictures, or a material's maps", READABLE_SUFFIXES)
        self.take_files(paths, len(self.sources) if place is None else place)

    def restore(self, materials: Sequence[Material | None], pins: Sequence[tuple[Point, Point]]) -> None:
        """Show a project's pictures and pins, and drop any picture that is still loading."""
        self._studio.jobs.cancel(*(f"{_CHANNEL} {place}" for place in range(len(_LETTERS) + 1)))
        self.arrange(
            tuple(
                (Source.of(material) if material else None, tuple(pair[place] for pair in pins if place < 2))
                for place, material in enumerate(materials)
            )
        )

    def swap(self) -> None:
        self._reorder(list(reversed(range(len(self.sources)))), Step("Swap"))

    def clear_pins(self) -> None:
        self.arrange(tuple((source, ()) for source in self.sources), Step("Clear the pins"))

    def toggle_pinning(self) -> None:
        for zone in self.zones[:2]:
            zone.pinning = not zone.pinning
        hint = "Click a feature in A, then where it must go in B. Right-click a pin to delete it."
        self._studio.status.hint(hint if self.zones[0].pinning else "")

    def _add_zone(self) -> None:
        place, zone = len(self.zones), DropZone(_LETTERS[len(self.zones) % len(_LETTERS)])
        zone.asked.connect(partial(self.ask, place))
        zone.took_files.connect(partial(self.take_files, place=place))
        zone.took_photo.connect(partial(self.take_photo, place=place))
        zone.took_zone.connect(lambda letter: self._move(_LETTERS.index(letter), place))
        zone.removed.connect(partial(self._remove, place))
        zone.pinned.connect(partial(self._pin, place))
        zone.unpinned.connect(self._unpin)
        self.zones.append(zone)
        self._column.addWidget(zone, 1)

    def _move(self, place: int, to: int) -> None:
        if place < len(self.sources):
            order = [each for each in range(len(self.sources)) if each != place]
            self._reorder([*order[:to], place, *order[to:]], Step("Reorder"))

    def _remove(self, place: int) -> None:
        if len(self.sources) > 2:
            self._reorder([each for each in range(len(self.sources)) if each != place], Step("Remove a picture"))
        else:
            self.arrange(
                tuple((None if each == place else source, ()) for each, source in enumerate(self.sources)),
                Step("Remove a picture"),
            )

    def _reorder(self, order: list[int], step: Step) -> None:
        """Pins last only while their two pictures stay the first two."""
        keeps_pins, before = set(order[:2]) == {0, 1}, self.arrangement
        self.arrange(tuple((before[place][0], before[place][1] if keeps_pins else ()) for place in order), step)

    def _next_place(self) -> int:
        """The first empty zone, else the one that was clicked, else the last."""
        places = range(len(self.sources))
        empty = [each for each in places if not (self.sources[each] or self._studio.jobs.is_busy(f"{_CHANNEL} {each}"))]
        return next(iter(empty + [each for each in places if self.zones[each].hasFocus()]), places[-1])

    def _load(self, loads: Sequence[Callable[[], Source]], place: int, *, replaces_all: bool = False) -> None:
        def done(loaded: list[Source]) -> None:
            before = () if replaces_all else self.arrangement
            kept = [(source, pins if place > 1 else ()) for source, pins in before]
            self.arrange((*kept[:place], *((each, ()) for each in loaded), *kept[place + 1 :]), Step("Open"))

        if place + len(loads) > len(_LETTERS):
            self._studio.complain(f"a morph takes at most {len(_LETTERS)} pictures")
        else:
            self._studio.jobs.start(f"{_CHANNEL} {place}", lambda _: [load() for load in loads], done, title="Opening")

    def _pin(self, end: int, point: Point) -> None:
        """A second click in the same zone moves the pin that still waits for its partner."""
        self.zones[end].pins = (*self.zones[end].pins[: len(self.pins)], point)
        self.arrange(self.arrangement, Step("Pin"))

    def _unpin(self, index: int) -> None:
        self.arrange(
            tuple((source, pins[:index] + pins[index + 1 :]) for source, pins in self.arrangement), Step("Delete pin")
        )
