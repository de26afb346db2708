"""``mien export``."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mien.edits.creasing import for_staging
from mien.edits.edit import Edit
from mien.edits.renderer import Renderer
from mien.errors import MienError, about
from mien.imaging.animation import ANIMATION_SUFFIXES
from mien.imaging.atomic import make_folder
from mien.imaging.writing import format_for_suffix
from mien.mirror.export import export_take
from mien.morph.export import RATE, numbered, with_maps, write_clip, write_frames
from mien.morph.timing import Reel
from mien.progress import Progress, span
from mien.project.export import Content, check_destination, check_picture_destination, write_edited
from mien.project.storage import open_project
from mien.project.workspace import MorphWork, Workspace
from mien_app.cli.arguments import between
from mien_app.cli.console import progress_bar, say
from mien_app.cli.outputs import add_output, is_folder, options_from

_OF_THE_PHOTO = {"photo": Content.PHOTO, "layer": Content.LAYER, "mask": Content.MASK}


def describe(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT.mien")
    add_output(parser, "a picture, a clip (.mp4, .gif, .webp), a take (.glb, .csv), or a folder/")
    parser.add_argument(
        "--part", choices=(*_OF_THE_PHOTO, "morph", "take"), help="default: the first that OUT can hold"
    )
    parser.add_argument(
        "--hide",
        action="append",
        default=[],
        type=between(1, 10**6),
        metavar="N",
        help="leave out this edit, counting from 1, and make those over it again; may be repeated",
    )


def run(arguments: argparse.Namespace) -> int:
    workspace, out = open_project(arguments.project), Path(arguments.output)
    photo, morph, mirror = workspace.photo, workspace.morph, workspace.mirror
    folder = make_folder(arguments.output) if is_folder(arguments.output) else None
    part = arguments.part or _likely_part(workspace, None if folder else out.suffix.lower())
    originals = [arguments.project, photo.path] if photo and photo.path else [arguments.project]
    if arguments.hide and part not in _OF_THE_PHOTO:
        raise MienError(f"{arguments.project}: --hide is for a photo's edits, and this exports the {part}")
    with progress_bar(arguments.project.name) as progress:
        if part in _OF_THE_PHOTO and photo:
            out = folder / f"{arguments.project.stem}.png" if folder else out
            check_picture_destination(out, _OF_THE_PHOTO[part], originals)
            renderer = Renderer(photo.source)
            with about(arguments.project):
                edits = renderer.up_to_date(_hiding(photo.state.edits, arguments.hide), span(progress, 0, 0.8))
            write_edited(renderer, edits, _OF_THE_PHOTO[part], out, options_from(arguments), span(progress, 0.8, 1))
        elif part == "morph" and morph and morph.solved:
            _write_morph(morph, out, folder, originals, progress)
        elif part == "take" and mirror and mirror.recording:
            out = folder / f"{arguments.project.stem}.glb" if folder else out
            check_destination(out, originals)
            kept = mirror.recording.between(*mirror.trim)
            likeness = for_staging(mirror.portrait or kept.likeness, mirror.staging)
            export_take(kept.take, out, likeness, mirror.staging, progress, sound=kept.sound)
        else:
            raise MienError(f"{arguments.project}: the project has no {part}")
    say(f"{arguments.project}: wrote {out}")
    return 0


def _hiding(edits: Sequence[Edit], numbers: list[int]) -> list[Edit]:
    if (last := max(numbers, default=0)) > len(edits):
        raise MienError(f"there is no edit {last} to hide; the project has {len(edits)}")
    return [replace(edit, hidden=True) if number in numbers else edit for number, edit in enumerate(edits, 1)]


def _likely_part(workspace: Workspace, suffix: str | None) -> str:
    if workspace.photo and (suffix is None or format_for_suffix(suffix)):
        return "photo"
    if workspace.morph and workspace.morph.solved and (suffix is None or suffix in ANIMATION_SUFFIXES):
        return "morph"
    return "take" if suffix in (None, ".glb", ".csv", ".mp4", ".mov", ".gif") else "photo"


def _write_morph(work: MorphWork, out: Path, folder: Path | None, originals: list[Path], progress: Progress) -> None:
    reel = Reel(work.solved, work.timing)
    paths = numbered(folder / "frame", work.frames) if folder else [out]
    for path in with_maps(reel, paths) if folder else paths:
        check_destination(path, originals)
    if not folder:
        write_clip(reel, reel.times(work.frames, back_again=work.repeat == "ping-pong"), RATE, out, progress)
    elif note := write_frames(reel, paths, originals, progress):
        say(note)
