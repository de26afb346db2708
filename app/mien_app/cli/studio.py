"""``mien [FILE...]``: the window."""

import argparse
import os
import sys
from importlib import metadata
from pathlib import Path

from mien.errors import MienError


def describe(parser: argparse.ArgumentParser) -> None:
    parser.description = "Open the Mien studio."
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="what to open")
    parser.add_argument("--edit", action="store_true", help="act as an external editor: Ctrl+S replaces FILE")
    parser.add_argument("--version", action="version", version=f"Mien {metadata.version('mien')}")


def run(arguments: argparse.Namespace) -> int:
    if arguments.edit and not arguments.files:
        raise MienError("--edit needs the file to edit")
    # Qt would abort the process instead.
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise MienError("there is no display to open the window on; mien --help lists the commands that need none")
    try:
        from mien_app.application import run_studio
    except ImportError as error:
        raise MienError(f"the window cannot start ({error}); the README lists the libraries that it needs") from None
    return run_studio(arguments.files, saves_back=arguments.edit)
