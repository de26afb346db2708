"""Exports the open document."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from mien.imaging.photo import Photo
from mien.imaging.writing import JPEG, PNG, PSD, TIFF, WEBP, FileFormat
from mien.progress import Progress
from mien.project.document import Document
from mien.project.export import Content, ExportOptions, write_edited
from mien_app.shell.export_dialog import Choice, ExportDialog, Offer
from mien_app.shell.studio import Studio
from mien_app.widgets.controls import check_box

Extra = tuple[Offer, Callable[[Path, int, Progress], None]]
"""A tab's own kind of export, and what writes it to a path at a quality."""

_OFFERS = {
    Content.PHOTO: ("The photo", "-edited", (PNG, JPEG, TIFF, WEBP, PSD)),
    Content.LAYER: ("The change alone, as a transparent layer", "-layer", (PNG, TIFF, WEBP)),
    Content.MASK: ("The mask of what changed", "-mask", (PNG, TIFF)),
}


def picture_choice(file_format: FileFormat, photo: Photo | None = None) -> Choice:
    """A format, with a note on what it would lose of ``photo``."""
    notes = ["Every pixel is kept exactly."]
    if file_format is PSD:
        notes = ["The untouched photo, with a layer for each edit. " + notes[0]]
    if file_format.lossy:
        notes = [
            "Lossy: every pixel changes a little" + (", unless the quality is 100." if file_format is WEBP else ".")
        ]
        if photo and photo.bit_depth > 8:
            notes.append("16 bits become 8.")
    if photo and photo.alpha is not None and not file_format.has_alpha:
        notes.append("Transparency becomes white.")
    return Choice(file_format.name, file_format.suffixes, " ".join(notes), file_format.lossy)


def ask_and_export(studio: Studio, document: Document, extras: Sequence[Extra]) -> None:
    offers = [
        Offer(title, tag, [picture_choice(file_format, document.source) for file_format in formats])
        for title, tag, formats in _OFFERS.values()
    ]
    offers += [offer for offer, _ in extras]
    location = check_box("Remove location", "Leave out where the photo was taken")

    def export(index: int, path: Path, quality: int) -> None:
        if index >= len(_OFFERS):
            studio.export(path, partial(extras[index - len(_OFFERS)][1], path, quality))
            return
        content, edits = list(_OFFERS)[index], studio.queue.all_edits
        work = partial(
            write_edited, document.renderer, edits, content, path, ExportOptions(quality, location.isChecked())
        )

        def done() -> None:
            if content is not Content.MASK:
                document.exported = edits

        studio.export(path, work, done)

    original = document.path
    suffix = (
        original.suffix if original and any(original.suffix.lower() in c.suffixes for c in offers[0].formats) else ""
    )
    if not suffix and document.source.bit_depth > 8:
        suffix = ".tif"  # What the next program expects of a developed RAW.
    like = studio.export_folder(original) / (Path(document.name).stem + (suffix or ".png"))
    dialog = ExportDialog(studio.window, offers, like, [original] if original else [], export)
    dialog.add_switch(location)
    dialog.open()
