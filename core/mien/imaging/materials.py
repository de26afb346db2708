"""A surface as texture artists keep it: a colour picture, and maps of data beside it."""

import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from mien.errors import MienError
from mien.imaging.arrays import Floats, Pixels
from mien.imaging.colour import to_float, white_level
from mien.imaging.photo import Photo
from mien.imaging.reading import READABLE_SUFFIXES, read_photo
from mien.imaging.writing import write_photo
from mien.progress import Progress, step

_Name = str | os.PathLike[str]

COLOUR, HEIGHT, NORMAL_GL, NORMAL_DX = "Color", "Displacement", "NormalGL", "NormalDX"
# Each map by ambientCG's name, with the words that end a file's name there and at Poly Haven.
_WORDS = {
    COLOUR: "color|colour|diff|diffuse|col|albedo|basecolor",
    NORMAL_DX: "normaldx|nor_dx|normal_dx",
    NORMAL_GL: "normalgl|nor_gl|normal_gl|normal|nor",
    "Roughness": "roughness|rough",
    HEIGHT: "displacement|disp|height",
    "AmbientOcclusion": "ambientocclusion|ao",
    "Metalness": "metalness|metal|metallic",
    "Opacity": "opacity",
    "ARM": "arm",
}
MAPS = tuple(name for name in _WORDS if name != COLOUR)


@dataclass(frozen=True, eq=False)
class Material:
    """``maps`` hold data, so they have no profile and are never colour-managed. Their names are among ``MAPS``."""

    colour: Photo
    maps: Mapping[str, Photo] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    """What was left out in reading it."""

    def __post_init__(self) -> None:
        if unknown := set(self.maps) - set(MAPS):
            raise MienError(f"there is no map called {min(unknown)}; choose from {', '.join(MAPS)}")


def role_of(path: Path) -> tuple[str, str] | None:
    """The material that a file's name says it belongs to, and which map it is."""
    for name, words in _WORDS.items():
        if found := re.fullmatch(rf"(?:(.*?)[_\- ])?(?:{words})(?:[_\- ]\d+k)?", path.stem, re.IGNORECASE):
            return (found[1] or "").casefold(), name
    return None


def grouped(paths: Sequence[Path]) -> list[list[Path]]:
    """Sort files into materials, in order. A folder is one, and so is a set of maps with its colour picture."""
    keys = [(path.parent, role[0]) if not path.is_dir() and (role := role_of(path)) else None for path in paths]
    has_colour = {
        key for key, path in zip(keys, paths, strict=True) if key and (role_of(path) or ("", ""))[1] == COLOUR
    }
    groups: dict[object, list[Path]] = {}
    for index, (key, path) in enumerate(zip(keys, paths, strict=True)):
        groups.setdefault(key if key in has_colour else index, []).append(path)
    return list(groups.values())


def files_of(paths: Sequence[Path]) -> list[Path]:
    """The files among ``paths``, and those in any folder among them that are named as maps."""
    inside = (sorted(filter(role_of, path.glob("[!.]*"))) if path.is_dir() else [path] for path in paths)
    return [file for files in inside for file in files]


def read_material(paths: _Name | Sequence[_Name]) -> Material:
    """Read one picture, one folder of maps, or one set of maps."""
    return _read([Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths])


def _read(paths: list[Path]) -> Material:
    if not paths:
        raise MienError("a material needs at least one picture")
    if len(paths) == 1 and not paths[0].is_dir():
        return Material(read_photo(paths[0]))
    found: dict[str, Path] = {}
    skipped = []
    for path in files_of(paths):
        if (role := role_of(path)) is None or path.suffix.lower() not in READABLE_SUFFIXES:
            skipped.append(f"{path.name} is left out, as Mien cannot read it.")
        elif (other := found.setdefault(role[1], path)) != path:
            raise MienError(f"{path}: it and {other.name} are both a {role[1]} map; give one material at a time")
    if COLOUR not in found:
        raise MienError(
            f"{paths[0]}: no picture here is named as a colour map, as in Bricks_Color.png or bricks_diff.png"
        )
    colour, photos = read_photo(found.pop(COLOUR)), {name: read_photo(path) for name, path in found.items()}
    return Material(
        colour, {name: Photo(photo.pixels, grey=photo.grey) for name, photo in photos.items()}, tuple(skipped)
    )


def with_normals_as(material: Material, name: str) -> Material:
    """The material with a normal map of this convention too, if it has one of the other. They differ in green."""
    other = material.maps.get(NORMAL_DX if name == NORMAL_GL else NORMAL_GL)
    if name in material.maps or other is None:
        return material
    pixels = other.pixels.copy()
    pixels[..., 1] = white_level(pixels) - pixels[..., 1]
    return replace(material, maps={**material.maps, name: Photo(pixels)})


def map_path(path: Path, name: str) -> Path:
    """Where a map goes, beside the colour picture at ``path``. Data is never written with loss."""
    return path.with_name(f"{path.stem}_{name}{path.suffix if path.suffix.lower() in ('.tif', '.tiff') else '.png'}")


def unit_normals(levels: Floats) -> Floats:
    """A normal map's values from 0 to 1, with each vector brought back to unit length."""
    vectors = levels - 0.5
    return np.asarray(0.5 + 0.5 * vectors / np.maximum(np.sqrt((vectors * vectors).sum(axis=2, keepdims=True)), 1e-6))


def lighting_maps(names: Collection[str]) -> list[str]:
    """Those of these maps that ``lit`` has a use for."""
    relief = [name for name in (NORMAL_GL, NORMAL_DX, HEIGHT) if name in names][:1]
    return relief + [name for name in ("Roughness", "AmbientOcclusion") if name in names]


def lit(colour: Pixels, maps: Mapping[str, Pixels]) -> Pixels:
    """A preview of a material under a lamp at its upper left, in 8 bits."""
    levels = {name: to_float(pixels) for name, pixels in maps.items()}
    normals = np.zeros(colour.shape, np.float32) + np.array([0, 0, 1], np.float32)
    if normal := next((name for name in (NORMAL_GL, NORMAL_DX) if name in levels), None):
        normals = (2 * levels[normal] - 1) * np.array([1, 1 if normal == NORMAL_GL else -1, 1], np.float32)
    elif HEIGHT in levels and min(colour.shape[:2]) > 1:
        down, across = np.gradient(levels[HEIGHT][..., 0] * np.float32(0.04 * max(colour.shape)))
        normals = 2 * unit_normals(np.dstack([-across, down, np.ones_like(down)]) + 0.5) - 1
    lamp, halfway = np.array([[-0.55, 0.55, 0.63], [-0.305, 0.305, 0.902]], np.float32)
    rough = levels["Roughness"][..., 0].clip(0.15, 1) if "Roughness" in levels else np.float32(0.7)
    light = 0.3 + 1.1 * np.maximum(normals @ lamp, 0)
    light *= levels["AmbientOcclusion"][..., 0] if "AmbientOcclusion" in levels else 1
    gloss = 0.45 * (1 - rough) * np.clip(normals @ halfway, 0, 1) ** (6 / rough**2)
    shaded = colour * (255 / white_level(colour) * light**0.6)[..., None] + 255 * gloss[..., None]
    return np.asarray(shaded.clip(0, 255), np.uint8)


def write_material(material: Material, path: Path, quality: int, progress: Progress) -> None:
    """Write the colour to ``path``, and each map beside it."""
    files = {path: material.colour} | {map_path(path, name): photo for name, photo in material.maps.items()}
    for index, (file, photo) in enumerate(files.items()):
        write_photo(photo, file, quality=quality, progress=step(progress, index, len(files)))
