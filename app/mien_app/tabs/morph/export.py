"""Exports a morph."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

from mien.imaging import Photo
from mien.imaging.writing import JPEG, PNG, TIFF, WEBP
from mien.morph.export import RATE, numbered, with_maps, write_clip, write_frames, write_still
from mien.morph.sheets import sheet, sweep, usual_columns
from mien.morph.timing import Reel
from mien.progress import Progress
from mien.project.export import check_destination
from mien_app.shell.dialogs import may_replace
from mien_app.shell.export_dialog import Choice, ExportDialog, Offer
from mien_app.shell.photo_export import picture_choice
from mien_app.shell.studio import Studio

_MOST_IN_A_STRIP = 9
_CLIP, _FRAME, _NUMBERED, _STRIP, _SWEEP, _SHEET = range(6)


def ask_and_export_morph(
    studio: Studio, reel: Reel, now: float, count: int, back_again: bool, originals: Sequence[Path]
) -> None:
    beside, alone = (
        ("Each map goes beside it, under its name.", "The colour alone.") if reel.morphs[0].maps else ("", "")
    )
    stills = [picture_choice(each, reel.first) for each in (PNG, JPEG, TIFF, WEBP)]
    stills = [choice._replace(note=f"{choice.note} {beside}") for choice in stills]
    times, in_strip, columns = (
        reel.times(count, back_again=back_again),
        min(count, _MOST_IN_A_STRIP),
        usual_columns(count),
    )
    kinds = ("MP4", ".mp4"), ("GIF", ".gif"), ("Animated WebP", ".webp")
    offers = [
        Offer(
            f"A clip of {len(times) / RATE:.1f} seconds",
            "",
            [Choice(title, (suffix,), alone) for title, suffix in kinds],
        ),
        Offer("The current frame", "-frame", stills),
        Offer(
            f"{count} numbered frames",
            "",
            [Choice("PNG", (".png",), f"The name gets -0000, -0001 and so on. {beside}")],
        ),
        Offer(f"A strip of {in_strip} frames", "-strip", stills),
        Offer("One picture that changes across its width", "-sweep", stills),
        Offer(f"A sprite sheet, {columns} across and {math.ceil(count / columns)} down", "-sheet", stills),
    ]
    makers: dict[int, Callable[[Reel, Progress], Photo]] = {
        _FRAME: lambda each, _: each.frame(now),
        _STRIP: lambda each, progress: sheet(each, in_strip, in_strip, progress),
        _SWEEP: sweep,
        _SHEET: lambda each, progress: sheet(each, count, columns, progress),
    }

    def export(kind: int, path: Path, quality: int) -> None:
        paths, notes = numbered(path, count) if kind == _NUMBERED else [path], []
        unasked = [] if kind == _CLIP else [each for each in with_maps(reel, paths) if each != path]

        def work(progress: Progress) -> None:
            for each in unasked:
                check_destination(each, originals)
            if kind == _CLIP:
                write_clip(reel, times, RATE, path, progress)
            elif kind == _NUMBERED:
                notes.append(write_frames(reel, paths, originals, progress))
            else:
                write_still(reel, makers[kind], path, progress, quality)

        if may_replace(studio.window, unasked):
            studio.export(paths[0], work, lambda: studio.complain(notes[0]) if any(notes) else None)

    ExportDialog(studio.window, offers, studio.export_folder(None) / "morph.mp4", originals, export).open()
