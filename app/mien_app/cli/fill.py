"""``mien fill``."""

import argparse
from dataclasses import replace
from pathlib import Path

from mien.edits.edit import Edit
from mien.edits.filling import FillRecipe
from mien.edits.renderer import Renderer
from mien.errors import MienError
from mien.fill import FillSettings
from mien.fill.learning import KERNELS, STARTS
from mien.fill.settings import METHODS
from mien.imaging import read_photo
from mien.progress import Progress
from mien.project.export import Content, write_edited
from mien_app.cli.arguments import add_seed
from mien_app.cli.outputs import add_jobs, add_output, destinations, for_each, options_from
from mien_app.cli.selecting import add_selection, region_for, selection_for


def describe(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", type=Path, metavar="IN", help="pictures")
    add_output(parser)
    add_jobs(parser)
    add_selection(parser, "the hole")
    result = parser.add_mutually_exclusive_group()
    for name, summary in (("mean", "the pure posterior mean"), ("sample", "a pure posterior sample")):
        result.add_argument(f"--{name}", dest="result", action="store_const", const=name, help=summary)
    add_process(parser)
    add = parser.add_argument
    add("--method", choices=METHODS, default=METHODS[0], help="patch voting or the Gaussian process (default auto)")
    add("--copy-from", type=Path, metavar="M", help="a picture that is white over the only place to copy from")
    add("--never-copy", type=Path, metavar="M", help="a picture that is white over what must not be copied")


def add_process(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--kernel", choices=KERNELS, default=KERNELS[0], help="the covariance (default auto)")
    parser.add_argument("--start", choices=STARTS, default=STARTS[0], help="where fitting starts (default fourier)")
    add_seed(parser)


def settings_from(arguments: argparse.Namespace) -> FillSettings:
    result = arguments.result or "quilted"
    return FillSettings(result=result, kernel=arguments.kernel, start=arguments.start, seed=arguments.seed)


def run(arguments: argparse.Namespace) -> int:
    if not arguments.polygon and not arguments.mask:
        raise MienError("say what to fill, with --mask or --polygon")
    masks = list(filter(None, [arguments.mask, arguments.copy_from, arguments.never_copy]))
    paths = destinations(arguments.inputs, arguments.output, Content.PHOTO, masks)
    settings = replace(settings_from(arguments), method=arguments.method)

    def fill_one(index: int, progress: Progress) -> str:
        renderer = Renderer(read_photo(arguments.inputs[index]))
        shape, limits = renderer.source.pixels.shape, ((arguments.copy_from, False), (arguments.never_copy, True))
        marks = tuple(region_for(shape, path, subtract=never) for path, never in limits if path)
        selection = selection_for(shape, arguments.polygon, arguments.mask)
        edit = Edit(FillRecipe(selection=selection, marks=marks, settings=settings))
        write_edited(renderer, [edit], Content.PHOTO, paths[index], options_from(arguments), progress)
        return f"wrote {paths[index]}"

    return for_each(arguments.inputs, fill_one, arguments.jobs)
