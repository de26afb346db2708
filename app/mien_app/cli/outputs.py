"""Where each input's result goes, and going through the inputs."""

import argparse
import itertools
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from mien.errors import MienError
from mien.imaging.writing import DEFAULT_QUALITY, format_for_suffix
from mien.progress import Progress
from mien.project.export import Content, check_picture_destination, is_same_file
from mien_app.cli.arguments import between
from mien_app.cli.console import complain, progress_bar


def add_output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", required=True, metavar="OUT", help="a .jpg, .png, .tif or .webp file, or a folder/")
    add("--quality", type=between(1, 100), default=DEFAULT_QUALITY, metavar="1..100", help="of JPEG and WebP")


def is_folder(out: str) -> bool:
    return out.endswith(("/", os.sep)) or os.path.isdir(out)  # noqa: PTH112 - Path.is_dir raises on long names.


def make_folder(out: str) -> Path:
    try:
        Path(out).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MienError(f"{out}: the folder cannot be made ({error.strerror})") from None
    return Path(out)


def destinations(inputs: Sequence[Path], out: str, content: Content, spared: Sequence[Path]) -> list[Path]:
    """A file for each input's result, which is never an input or one of ``spared``."""
    spared = [*inputs, *spared]
    if not is_folder(out):
        if len(inputs) > 1:
            raise MienError(f"{out}: several inputs need a folder; end its name with /")
        check_picture_destination(Path(out), content, spared)
        return [Path(out)]
    folder = make_folder(out)
    # Without case, as Windows and macOS compare names.
    taken = {path.name.casefold() for path in spared if is_same_file(path.parent, folder)}
    taken |= {path.resolve().name.casefold() for path in spared if is_same_file(path.resolve().parent, folder)}
    paths = []
    for source in inputs:
        suffix = source.suffix if content is Content.PHOTO and format_for_suffix(source.suffix) else ".png"
        names = (f"{source.stem}{f'-{count}' if count > 1 else ''}{suffix}" for count in itertools.count(1))
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        paths.append(folder / name)
    return paths


def for_each(inputs: Sequence[Path], work: Callable[[int, Progress], str]) -> int:
    """Do ``work`` for each index, saying what it returns. One bad file does not stop the rest, but fails the run."""
    failures = 0
    for index, source in enumerate(inputs):
        try:
            with progress_bar(source.name) as progress:
                outcome = work(index, progress)
            print(f"{source}: {outcome}", file=sys.stderr)
        except MienError as error:
            complain(str(error) if str(error).startswith(f"{source}:") else f"{source}: {error}")
            failures += 1
    return int(failures > 0)
