"""``mien age-library``."""

import argparse
from pathlib import Path

from mien.aging import AgeLibrary, build_age_library
from mien_app.cli.console import progress_bar, say


def describe(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "photos", type=Path, metavar="DIR", help="portraits, and a people.csv: file, age, optionally sex"
    )
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="LIBRARY", help="a folder")


def run(arguments: argparse.Namespace) -> int:
    with progress_bar(arguments.photos.name) as progress:
        skipped = build_age_library(arguments.photos, arguments.output, progress=progress, warn=say)
    for line in skipped:
        say(f"skipped {line}")
    say(f"{arguments.output}: {len(AgeLibrary(arguments.output))} faces; {len(skipped)} skipped")
    return 0
