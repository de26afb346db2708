"""What the commands that turn one material into another share."""

import argparse
from collections.abc import Callable
from pathlib import Path

from mien.imaging.materials import Material, files_of, read_material, write_material
from mien.progress import Progress, span
from mien.project.export import Content
from mien_app.cli.outputs import add_output, destinations, for_each
from mien_app.maps import map_destinations


def add_material(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument("input", type=Path, metavar="IN", help=f"{what}, or a folder of a material's maps")
    add_output(parser, "a .png, .jpg, .tif or .webp file, or a folder/; maps are written beside it")


def convert(arguments: argparse.Namespace, make: Callable[[Material, Progress], Material]) -> int:
    spared = files_of([arguments.input])
    (path,) = destinations([arguments.input], arguments.output, Content.PHOTO, spared)

    def work(_: int, progress: Progress) -> str:
        material = read_material([arguments.input])
        map_destinations(material, path, spared)  # Refuses before any work is spent.
        write_material(make(material, span(progress, 0, 0.8)), path, arguments.quality, span(progress, 0.8, 1))
        beside = f", and beside it {', '.join(material.maps)}" if material.maps else ""
        return " ".join([*material.notes, f"wrote {path}{beside}"])

    return for_each([arguments.input], work)
