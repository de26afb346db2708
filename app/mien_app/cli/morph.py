"""``mien morph``."""

import argparse
import math
from pathlib import Path

from mien.errors import MienError
from mien.imaging.animation import ANIMATION_SUFFIXES
from mien.imaging.atomic import make_folder
from mien.imaging.materials import files_of, read_material
from mien.imaging.shapes import Point
from mien.imaging.writing import format_for_suffix
from mien.morph import MorphSettings
from mien.morph.export import numbered, with_maps, write_clip, write_frames, write_still
from mien.morph.method import chain
from mien.morph.sheets import sheet, sweep, usual_columns
from mien.morph.timing import EASINGS, MOST_HOLD, Reel, Timing
from mien.progress import Progress, span
from mien.project.export import check_destination
from mien_app.cli.arguments import between, points
from mien_app.cli.console import progress_bar, say
from mien_app.cli.outputs import add_strip_location, is_folder
from mien_app.cli.selecting import mask_for

_CLIP_FRAMES, _STRIP_FRAMES, _SHEET_FRAMES = 48, 7, 16


def describe(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("first", type=Path, metavar="A", help="a picture, or a folder of a material's maps")
    add("others", nargs="+", type=Path, metavar="B", help="the next, and any more")
    add("-o", "--output", required=True, metavar="OUT", help="a folder/ of PNGs, .gif, .webp, .mp4, or a .png strip")
    add(
        "--frames",
        type=between(2, 100_000),
        metavar="N",
        help="both ends included (default 48 for each morph, 7 in a strip, 16 in a sheet)",
    )
    add("--fps", type=between(1.0, 120.0), default=24.0, help="frames a second (default 24)")
    add("--ping-pong", action="store_true", help="a clip runs there and back")
    add("--sweep", action="store_true", help="write one picture that changes from A to B across its width")
    add("--fluidity", type=between(0.0, 1.0), default=0.5, metavar="0..1", help="from rigid to fluid (default 0.5)")
    add("--easing", choices=EASINGS, default="linear")
    add("--lead", type=between(-1.0, 1.0), default=0.0, metavar="-1..1", help="how far shape runs ahead of appearance")
    add("--pin", action="append", default=[], type=_pin, metavar='"x,y x,y"', help="a point of A, and its goal in B")
    add("--features", nargs=2, type=Path, metavar=("MA", "MB"), help="masks of what should meet (default: found)")
    add("--no-faces", dest="pin_faces", action="store_false", help="do not pin two portraits by their landmarks")
    add_strip_location(parser, "changes nothing, as this command copies no metadata")
    add("--even", dest="solid", action="store_false", help="blend evenly, rather than hand features over whole")
    add(
        "--hold",
        type=between(0.0, MOST_HOLD),
        default=0.0,
        metavar="0..0.9",
        help="the share of the time that the pictures stand still",
    )
    add("--loop", action="store_true", help="go on from the last picture into the first, with no frame repeated")
    add("--sheet", action="store_true", help="write a sprite sheet, in rows from the top left")
    add("--columns", type=between(1, 1000), metavar="N", help="of a sprite sheet (default: nearly square)")
    add("--tileable", action=argparse.BooleanOptionalAction, help="make frames that tile (default: if A and B do)")


def _pin(text: str) -> tuple[Point, Point]:
    pair = points(text)
    if len(pair) != 2:
        raise argparse.ArgumentTypeError(f"a pin is two points, not {len(pair)}")
    return pair[0], pair[1]


def run(arguments: argparse.Namespace) -> int:
    inputs = [arguments.first, *arguments.others]
    materials = [read_material([path]) for path in inputs]
    timing = Timing(arguments.easing, arguments.lead, arguments.hold, arguments.loop)
    links, spared = len(inputs) - (not timing.closed), files_of(inputs) + (arguments.features or [])
    arguments.sheet |= arguments.columns is not None
    paths = _destinations(arguments, links)
    for path in paths:
        check_destination(path, spared)
    masks = [
        mask_for(each.colour.pixels.shape, path)
        for each, path in zip(materials, arguments.features or (), strict=False)
    ]
    settings = MorphSettings(
        fluidity=arguments.fluidity,
        pins=tuple(arguments.pin),
        pin_faces=arguments.pin_faces,
        tileable=arguments.tileable,
        solid=arguments.solid,
    )
    with progress_bar("morph") as progress:
        features = (masks[0], masks[1]) if masks else (None, None)
        reel = Reel(chain(materials, settings, span(progress, 0, 0.6), closed=timing.closed, features=features), timing)
        for path in with_maps(reel, paths):
            check_destination(path, spared)
        note = _write(reel, paths, spared, arguments, span(progress, 0.6, 1))
    say(" ".join(filter(None, [reel.notes, note, f"Wrote {arguments.output}"])))
    return 0


def _destinations(arguments: argparse.Namespace, links: int) -> list[Path]:
    out, still = Path(arguments.output), "sweep" if arguments.sweep else "sheet" if arguments.sheet else None
    if arguments.sweep and arguments.sheet:
        raise MienError("--sweep and --sheet are two kinds of picture; choose one")
    if is_folder(arguments.output):
        folder = make_folder(arguments.output)
        return (
            [folder / f"{still}.png"] if still else numbered(folder / "frame", arguments.frames or _CLIP_FRAMES * links)
        )
    if not format_for_suffix(out.suffix) and (still or out.suffix.lower() not in ANIMATION_SUFFIXES):
        endings = ".png, .jpg, .tif or .webp" if still else "/, .gif, .webp, .mp4 or .png"
        raise MienError(f"{out}: the name must end in {endings}")
    return [out]


def _write(reel: Reel, paths: list[Path], spared: list[Path], arguments: argparse.Namespace, progress: Progress) -> str:
    """Returns anything that the user should be told."""
    path, links = paths[0], len(reel.morphs)
    if len(paths) > 1:
        return write_frames(reel, paths, spared, progress)
    if arguments.sweep:
        write_still(reel, sweep, path, progress)
        return ""
    if path.suffix.lower() in ANIMATION_SUFFIXES and not arguments.sheet:
        times = reel.times(arguments.frames or _CLIP_FRAMES * links, back_again=arguments.ping_pong)
        write_clip(reel, times, arguments.fps, path, progress)
        return "A clip holds the colour alone." * bool(reel.morphs[0].maps)
    count = arguments.frames or (_SHEET_FRAMES * links if arguments.sheet else (_STRIP_FRAMES - 1) * links + 1)
    columns = min(arguments.columns or usual_columns(count), count) if arguments.sheet else count
    write_still(reel, lambda each, report: sheet(each, count, columns, report), path, progress)
    return f"The sheet has {columns} columns and {math.ceil(count / columns)} rows." if arguments.sheet else ""
