"""Grows a texture from a swatch or makes a tile of it, and shows how it tiles."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QPushButton

from mien.errors import MienError
from mien.fill import FillSettings, grow, make_tile
from mien.imaging.materials import Material, write_material
from mien.imaging.planes import resized, shape_within
from mien.imaging.writing import JPEG, PNG, TIFF, WEBP
from mien.progress import Progress, span
from mien_app.maps import map_destinations
from mien_app.shell.dialogs import may_replace, tell
from mien_app.shell.export_dialog import ExportDialog, Offer
from mien_app.shell.photo_export import picture_choice
from mien_app.shell.status import as_sentence
from mien_app.shell.studio import Studio
from mien_app.widgets.canvas import Canvas
from mien_app.widgets.controls import beside, check_box, column, label, number_box, row
from mien_app.widgets.panel import SettingsPanel
from mien_app.widgets.pyramid import Pyramid, levels_of

_CHANNEL = "grow"
_PREVIEW_SIDE = 2048


class GrowDialog(QDialog):
    """Grows the texture again whenever its size or its seed changes."""

    def __init__(
        self, studio: Studio, swatch: Callable[[Progress], Material], originals: Sequence[Path], *, as_tile: bool
    ) -> None:
        super().__init__(studio.window)
        self.setWindowTitle("Make it tile" if as_tile else "Grow a texture")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(studio.window.size() * 0.8)
        self._studio, self._swatch, self._originals, self._seed = studio, swatch, list(originals), 0
        self.texture: Material | None = None
        self._previews: list[Pyramid] = []
        self.canvas, panel, self.note = Canvas(), SettingsPanel(), label(role="hint", wrap=True)
        self.sides = [number_box("In pixels", (16, 8192), 1024, step=128) for _ in range(2)]
        self.own_size = check_box("Keep its own size", "Change only what lies near the edges", checked=as_tile)
        self.tileable = check_box("Tileable", "Make opposite edges meet", checked=True)
        self.tiled = check_box("Preview four tiles", "Show the texture beside itself", checked=True)
        titles = ("Another variation", "Send to Morph", "Export…")
        self.another, self.to_morph, self.export = (QPushButton(title, autoDefault=False) for title in titles)
        self.export.setProperty("role", "main")
        size = row(label("Width"), self.sides[0]), row(label("Height"), self.sides[1])
        self._growing, close = column(*size, self.tileable), QPushButton("Close", autoDefault=False)
        close.clicked.connect(self.reject)
        widgets = (self.own_size, self._growing, self.tiled, self.another, self.to_morph, close, self.note)
        panel.fill(label("Texture", "heading"), *widgets, last=self.export)
        self.setLayout(beside(self.canvas, panel))
        for signal in (*(side.valueChanged for side in self.sides), self.tileable.toggled, self.own_size.toggled):
            signal.connect(self._grow)
        self.tiled.toggled.connect(self._show)
        self.another.clicked.connect(self._vary)
        self.to_morph.clicked.connect(self._send)
        self.export.clicked.connect(self._export)
        self.finished.connect(lambda: studio.jobs.cancel(_CHANNEL))
        self._grow()

    def _vary(self) -> None:
        self._seed += 1
        self._grow()

    def _grow(self) -> None:
        size, settings = (self.sides[0].value(), self.sides[1].value()), FillSettings(seed=self._seed)
        tileable, is_tile = self.tileable.isChecked(), self.own_size.isChecked()
        self._growing.setHidden(is_tile)

        def work(progress: Progress) -> tuple[Material, list[Pyramid]]:
            swatch = self._swatch(span(progress, 0, 0))
            if is_tile:
                texture = make_tile(swatch, seed=settings.seed, progress=progress)
            else:
                texture = grow(swatch, size, tileable=tileable, settings=settings, progress=progress)
            return texture, [_preview(texture, repeats) for repeats in (1, 2)]

        def done(made: tuple[Material, list[Pyramid]]) -> None:
            texture, self._previews = made
            maps = [f"With its maps: {', '.join(texture.maps)}."] * bool(texture.maps)
            self._offer(texture, " ".join([*maps, *texture.notes]))
            self._show()

        self._offer(None, "Growing…")
        self._studio.jobs.start(
            _CHANNEL, work, done, title="Growing", failed=lambda why: self._offer(None, as_sentence(why))
        )

    def _show(self) -> None:
        if self.texture:
            preview = self._previews[self.tiled.isChecked()]
            self.canvas.show_pictures(preview, preview, self.texture.colour.icc_profile, keep_view=True)

    def _offer(self, texture: Material | None, note: str) -> None:
        self.texture = texture
        self.note.setText(note)
        for button in (self.to_morph, self.export):
            button.setEnabled(texture is not None)

    def _send(self) -> None:
        if self.texture:
            self.accept()
            self._studio.send("Morph", self.texture.colour, "texture")

    def _export(self) -> None:
        if texture := self.texture:

            def export(_: int, path: Path, quality: int) -> None:
                try:
                    maps = map_destinations(texture, path, self._originals)
                except MienError as error:
                    tell(self, as_sentence(str(error)))
                    return
                if may_replace(self, maps):
                    self._studio.export(path, lambda progress: write_material(texture, path, quality, progress))

            formats = [picture_choice(each, texture.colour) for each in (PNG, JPEG, TIFF, WEBP)]
            like = self._studio.export_folder(next(iter(self._originals), None)) / "texture.png"
            ExportDialog(self, [Offer("The texture", "", formats)], like, self._originals, export).open()


def _preview(texture: Material, repeats: int) -> Pyramid:
    photo = texture.colour
    shape = shape_within(photo.pixels.shape, _PREVIEW_SIDE)
    alpha = None if photo.alpha is None else np.tile(resized(photo.alpha, shape), (repeats, repeats))
    return Pyramid(levels_of(np.tile(resized(photo.pixels, shape), (repeats, repeats, 1)), alpha))
