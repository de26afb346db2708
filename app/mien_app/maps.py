"""Where a material's maps are written, for the window and the commands alike."""

from collections.abc import Sequence
from pathlib import Path

from mien.imaging.materials import Material, map_path
from mien.project.export import check_destination


def map_destinations(material: Material, path: Path, originals: Sequence[Path]) -> list[Path]:
    """The files that go beside the colour picture at ``path``. Raises ``MienError`` if one is an original."""
    paths = [map_path(path, name) for name in material.maps]
    for each in paths:
        check_destination(each, originals)
    return paths
