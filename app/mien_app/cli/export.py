"""``mien export``."""

import argparse
import sys
from pathlib import Path

from mien.errors import MienError
from mien.imaging.animation import ANIMATION_SUFFIXES
from mien.imaging.atomic import make_folder
from mien.imaging.writing import format_for_suffix
from mien.mirror.export import export_take
from mien.morph.export import RATE, numbered, write_clip, write_frames
from mien.morph.timing import frame_times
from mien.progress import Progress
from mien.project.export import Content, check_destination, check_picture_destination, exported
from mien.project.storage import open_project
from mien.project.workspace import MorphWork, Workspace
from mien_app.cli.console import progress_bar
from mien_app.cli.outputs import add_output, is_folder, write_result

_OF_THE_PHOTO = {"photo": Content.PHOTO, "layer": Content.LAYER, "mask": Content.MASK}


def describe(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT.mien")
    add_output(parser, "a picture, a clip (.mp4, .gif, .webp), a take (.glb, .csv), or a folder/")
    parser.add_argument(
        "--part", choices=(*_OF_THE_PHOTO, "morph", "take"), help="default: the first that OUT can hold"
    )


def run(arguments: argparse.Namespace) -> int:
    workspace, out = open_project(arguments.project), Path(arguments.output)
    photo, morph, mirror = workspace.photo, workspace.morph, workspace.mirror
    folder = make_folder(arguments.output) if is_folder(arguments.output) else None
    part = arguments.part or _likely_part(workspace, None if folder else out.suffix.lower())
    originals = [arguments.project, photo.path] if photo and photo.path else [arguments.project]
    with progress_bar(arguments.project.name) as progress:
        if part in _OF_THE_PHOTO and photo:
            out = folder / f"{arguments.project.stem}.png" if folder else out
            check_picture_destination(out, _OF_THE_PHOTO[part], originals)
            write_result(exported(photo.source, photo.state.edits, _OF_THE_PHOTO[part]), out, arguments, progress)
        elif part == "morph" and morph and morph.solved:
            _write_morph(morph, out, folder, originals, progress)
        elif part == "take" and mirror and mirror.recording:
            out = folder / f"{arguments.project.stem}.glb" if folder else out
            check_destination(out, originals)
            take = mirror.recording.take.between(*mirror.trim)
            export_take(take, out, mirror.portrait or mirror.recording.likeness, mirror.style, None, progress)
        else:
            raise MienError(f"{arguments.project}: the project has no {part}")
    print(f"{arguments.project}: wrote {out}", file=sys.stderr)
    return 0


def _likely_part(workspace: Workspace, suffix: str | None) -> str:
    if workspace.photo and (suffix is None or format_for_suffix(suffix)):
        return "photo"
    if workspace.morph and workspace.morph.solved and (suffix is None or suffix in ANIMATION_SUFFIXES):
        return "morph"
    return "take" if suffix in (None, ".glb", ".csv", ".mp4", ".gif") else "photo"


def _write_morph(work: MorphWork, out: Path, folder: Path | None, originals: list[Path], progress: Progress) -> None:
    assert work.solved
    paths = numbered(folder / "frame", work.frames) if folder else [out]
    for path in paths:
        check_destination(path, originals)
    if folder:
        write_frames(work.solved, work.timing, paths, progress)
    else:
        times = frame_times(work.frames, back_again=work.repeat == "ping-pong")
        write_clip(work.solved, work.timing, times, RATE, out, progress)
