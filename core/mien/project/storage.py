"""The .mien file, and the folder that autosave keeps. Both hold a manifest and its entries."""

import contextlib
import json
import re
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from mien.errors import MienError
from mien.imaging.atomic import replacing
from mien.progress import Progress, silent
from mien.project.arrays import Packer, Record, packed, require
from mien.project.decoding import Decoder
from mien.project.encoding import VERSION, Encoder
from mien.project.recipes import NewerVersionError
from mien.project.workspace import Workspace

SUFFIX = ".mien"
MANIFEST = "project.json"
_LARGEST_MANIFEST = 256 * 2**20
_DAMAGE = (
    ValueError,
    KeyError,
    TypeError,
    IndexError,
    AttributeError,
    OverflowError,
    RecursionError,
    EOFError,
    zlib.error,
)
_Content = TypeVar("_Content")


@dataclass(frozen=True)
class Layout(Generic[_Content]):
    """A kind of archive: what its manifest says it is, what a message calls it, and how it is read."""

    format: str
    version: int
    title: str
    decode: Callable[[Decoder, Record], _Content]


_PROJECT = Layout("mien", VERSION, "project", Decoder.workspace)


def save_project(workspace: Workspace, path: Path, progress: Progress = silent) -> None:
    encoder = Encoder()
    write_archive(path, encoder.manifest(workspace), encoder, progress)


def open_project(path: Path, progress: Progress = silent) -> Workspace:
    return read_archive(path, _PROJECT, progress)


def write_archive(path: Path, manifest: Record, packer: Packer, progress: Progress) -> None:
    done, total = 0, sum(array.nbytes for array in packer.arrays.values()) + 1
    with replacing(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(MANIFEST, json.dumps(manifest), zipfile.ZIP_DEFLATED)
        for name, array in packer.arrays.items():
            progress(done / total)
            archive.writestr(name, packed(array))
            done += array.nbytes


def read_archive(path: Path, layout: Layout[_Content], progress: Progress) -> _Content:
    """Entries are read into memory by name. None is ever extracted, so none can be written anywhere."""
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()

            def read(name: str) -> bytes:
                entry = archive.getinfo(name)
                progress(names.index(name) / len(names))
                require(entry.file_size <= (_LARGEST_MANIFEST if name == MANIFEST else entry.compress_size))
                return archive.read(entry)

            return _decoded(read, layout, path)
    except FileNotFoundError:
        raise MienError(f"{path}: there is no such file") from None
    except (zipfile.BadZipFile, NotImplementedError, RuntimeError, UnicodeError):
        raise MienError(f"{path}: this is no Mien {layout.title}, or it is damaged") from None
    except OSError as error:
        raise MienError(f"{path}: cannot be read ({error.strerror})") from None


def _decoded(read: Callable[[str], bytes], layout: Layout[_Content], path: Path) -> _Content:
    try:
        manifest = json.loads(read(MANIFEST))
        require(manifest["format"] == layout.format)
        if manifest["version"] <= layout.version:
            return layout.decode(Decoder(read), manifest)
    except NewerVersionError:
        pass
    except (*_DAMAGE, MienError) as error:
        raise MienError(f"{path}: this is no Mien {layout.title}, or it is damaged") from error
    raise MienError(f"{path}: this {layout.title} was saved by a newer version of Mien")


class Journal:
    """Keeps a workspace in a folder, writing only the entries that are new. The manifest goes last, atomically."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._encoder = Encoder()

    def write(self, workspace: Workspace, progress: Progress = silent) -> None:
        manifest = json.dumps(self._encoder.manifest(workspace))
        for name, array in self._encoder.arrays.items():
            progress(0)
            if not (self.folder / name).exists():
                with replacing(self.folder / name) as stream:
                    stream.write(packed(array))
        with replacing(self.folder / MANIFEST) as stream:
            stream.write(manifest.encode())
        for entry in self.folder.glob("*.z"):
            if entry.name not in self._encoder.arrays:
                with contextlib.suppress(OSError):
                    entry.unlink()

    def photo_name(self) -> str:
        """The name of the workspace's photo, or nothing if it has none or is damaged. Nothing large is read."""
        try:
            return str(json.loads((self.folder / MANIFEST).read_bytes())["photo"]["name"])
        except (OSError, ValueError, LookupError, TypeError):
            return ""

    def read(self) -> Workspace:
        def read(name: str) -> bytes:
            require(name == MANIFEST or re.fullmatch(r"[0-9a-f]+\.z", name))
            return (self.folder / name).read_bytes()

        try:
            return _decoded(read, _PROJECT, self.folder)
        except OSError as error:
            raise MienError(f"{self.folder}: cannot be read ({error.strerror})") from None
