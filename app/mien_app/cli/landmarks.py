"""``mien landmarks``."""

import argparse
import json
from pathlib import Path

from mien.errors import MienError
from mien.face import find_landmarks
from mien.imaging import read_photo
from mien_app.cli.arguments import add_tracker
from mien_app.cli.console import complain


def describe(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="IN", help="photos")
    add_tracker(parser)


def run(arguments: argparse.Namespace) -> int:
    status = 0
    for name in arguments.inputs:
        try:
            faces = find_landmarks(read_photo(Path(name)).pixels, tracker=arguments.tracker)
        except MienError as error:
            complain(str(error))
            status = 1
        else:
            listed = [{"points": points.astype(float).round(2).tolist()} for points in faces]
            print(json.dumps({"file": name, "faces": listed}), flush=True)
    return status
