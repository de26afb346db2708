"""``--polygon`` and ``--mask``."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from mien.errors import MienError
from mien.imaging.arrays import Mask
from mien.imaging.reading import read_mask
from mien.imaging.shapes import Polygon, Region, Shape, covers_any_of
from mien_app.cli.arguments import points


def add_selection(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument(
        "--polygon",
        action="append",
        default=[],
        type=_polygon,
        metavar='"x,y x,y x,y"',
        help=f"{what}, in pixels of the upright picture; may be repeated",
    )
    parser.add_argument("--mask", type=Path, metavar="M", help=f"a picture that is white over {what}")


def _polygon(text: str) -> Polygon:
    try:
        return Polygon(points(text))
    except MienError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def selection_for(shape: tuple[int, ...], polygons: Sequence[Polygon], mask: Path | None) -> tuple[Shape, ...]:
    """The polygons and the mask that were given, checked against a picture of this shape."""
    for number, polygon in enumerate(polygons, 1):
        if not covers_any_of(polygon, shape):
            raise MienError(f"polygon {number} covers none of the picture, which is {shape[1]} x {shape[0]}")
    if mask is None:
        return tuple(polygons)
    return (*polygons, region_for(shape, mask, may_be_empty=bool(polygons)))


def region_for(shape: tuple[int, ...], path: Path, *, subtract: bool = False, may_be_empty: bool = False) -> Region:
    """A mask's file as a shape, which counts as drawn by hand."""
    region = Region.of(mask_for(shape, path), subtract=subtract, drawn=True)
    if region.box.is_empty and not may_be_empty:
        raise MienError(f"{path}: the mask selects nothing, as no part of it is white")
    return region


def mask_for(shape: tuple[int, ...], path: Path) -> Mask:
    mask = read_mask(path)
    if mask.shape != shape[:2]:
        raise MienError(f"{path}: the mask is {mask.shape[1]} x {mask.shape[0]}, the picture {shape[1]} x {shape[0]}")
    return mask
