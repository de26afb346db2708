"""``mien retouch``."""

import argparse
from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

from mien.edits.renderer import Renderer
from mien.errors import MienError
from mien.imaging import read_photo
from mien.progress import Progress, span
from mien.project.cluster import Task, run_on_cluster
from mien.project.export import Content, is_same_file, write_edited
from mien.project.presets import Preset, load_preset, save_preset
from mien.retouch import RetouchSettings
from mien.retouch.amounts import FaceAmounts
from mien.retouch.regions import face_at
from mien.retouch.settings import PUPIL_DISTANCES
from mien.retouch.warm_up import warm_up_last
from mien_app.cli.arguments import add_seed, between, point
from mien_app.cli.outputs import add_jobs, add_output, destinations, for_each, is_folder, options_from, report_on
from mien_app.cli.selecting import add_selection, region_for, selection_for
from mien_app.compiling import compiling_ahead
from mien_app.folders import presets_folder

_AMOUNTS = {
    "forehead": "of the forehead's lines to remove (default 1)",
    "frown_lines": "of the lines between the brows (default 1)",
    "under_eyes": "of the lines under the eyes (default 1)",
    "crows_feet": "of the lines beside the eyes (default 1)",
    "smile_folds": "of the cheeks' lines and folds (default 1)",
    "lip_lines": "of the lines round the lips and on the chin (default 1)",
    "neck": "of the lines on the neck and chest (by default the neck is treated only if it is selected)",
    "blemishes": "of red and pale spots, such as acne (default 1)",
    "moles": "of moles, freckles and age spots (default 1)",
    "even_tone": "of redness and blotches (default 0)",
    "shine": "of shine (default 0)",
    "dark_circles": "of the dark under the eyes (default 0)",
}


def describe(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "With no --polygon or --mask, the skin of every face is found, and smile folds are only softened."
    add = parser.add_argument
    add("inputs", nargs="+", type=Path, metavar="IN", help="photos")
    add_output(parser)
    add_jobs(parser)
    add_selection(parser, "the skin to retouch")
    add("--keep", type=Path, metavar="M", help="a picture that is white over what must not change")
    add("--heal", type=Path, metavar="M", help="a picture that is white over what to replace outright")
    add("--no-fill", dest="use_fill", action="store_false", help="quilt large gaps too, rather than use Fill")
    add("--strength", type=between(0.0, 1.0), metavar="0..1", help="how much to remove (default 1)")
    add("--sensitivity", type=between(0.0, 1.0), metavar="0..1", help="higher finds more (default 0.5)")
    add("--no-lines", dest="lines", action="store_false", help="leave wrinkles and scars")
    add("--no-spots", dest="spots", action="store_false", help="leave moles, freckles and acne")
    add("--classic", action="store_true", help="use the published method of Batool and Chellappa")
    add("--pupil-distance", type=between(*PUPIL_DISTANCES), metavar="PIXELS", help="the skin's scale (default: found)")
    add("--save-mask", metavar="M", help="also write a mask of the changed pixels, to a file or a folder/")
    add("--save-layer", metavar="L", help="also write the changed pixels on transparency, to a file or a folder/")
    add(
        "--preset",
        metavar="NAME",
        help="start from gentle, natural, polished or saved settings, which other flags override",
    )
    add("--save-preset", metavar="NAME", help="save these settings")
    add_seed(parser)
    add(
        "--leave-out",
        action="append",
        default=[],
        type=point,
        metavar="X,Y",
        help="a point on a face to leave as it is",
    )
    add("--scheduler", metavar="ADDRESS", help="send the photos to this Dask cluster, rather than work on them here")
    amounts = parser.add_argument_group("amounts")
    for name, summary in _AMOUNTS.items():
        amounts.add_argument(f"--{name.replace('_', '-')}", type=between(0.0, 1.0), metavar="0..1", help=summary)
    # None stands for "not given", so that a preset can speak.
    parser.set_defaults(strength=None, use_fill=None, **dict.fromkeys(field.name for field in fields(RetouchSettings)))


def run(arguments: argparse.Namespace) -> int:
    preset = _preset(arguments)
    if arguments.save_preset:
        save_preset(presets_folder(), arguments.save_preset, preset)
    outputs, tasks = _outputs(arguments), []
    flags = argparse.Namespace(**vars(arguments) | {"inputs": None})  # A task need not carry the whole batch.
    for index, source in enumerate(arguments.inputs):
        results = {content: paths[index] for content, paths in outputs.items()}
        work = partial(_retouch_one, flags, preset, source, results)
        tasks.append(Task(work, (source, *_masks(arguments)), tuple(results.values())))
    if arguments.scheduler:
        return report_on(arguments.inputs, partial(run_on_cluster, arguments.scheduler, tasks))
    with compiling_ahead(warm_up_last):
        return for_each(arguments.inputs, lambda index, progress: tasks[index].work(Path, progress), arguments.jobs)


def _retouch_one(
    flags: argparse.Namespace,
    preset: Preset,
    source: Path,
    results: dict[Content, Path],
    place_of: Callable[[Path], Path],
    progress: Progress,
) -> str:
    renderer = Renderer(read_photo(place_of(source)))
    shape = renderer.source.pixels.shape
    marks = tuple(
        region_for(shape, place_of(path), subtract=keeps, may_be_empty=True)
        for path, keeps in ((flags.heal, False), (flags.keep, True))
        if path
    )
    selection = selection_for(shape, flags.polygon, flags.mask and place_of(flags.mask))
    for x, y in flags.leave_out:
        if face_at(renderer.faces.every(span(progress, 0, 0.05)), (x, y)) is None:
            raise MienError(f"there is no face to leave out at {x:g},{y:g}")
    recipe = replace(preset.recipe, faces=tuple(FaceAmounts(at, None) for at in flags.leave_out))
    edit = renderer.made(replace(preset, recipe=recipe).edit(selection, marks), (), span(progress, 0.05, 0.85))
    for content, path in results.items():
        write_edited(renderer, [edit], content, place_of(path), options_from(flags), span(progress, 0.85, 1))
    said = "wrote" if edit.result and edit.result.change else "found no flaws; wrote"
    return f"{said} {results[Content.PHOTO]}"


def _masks(arguments: argparse.Namespace) -> list[Path]:
    return [path for path in (arguments.mask, arguments.keep, arguments.heal) if path]


def _preset(arguments: argparse.Namespace) -> Preset:
    """The preset named, or the defaults, with each flag that was given laid over it."""

    def given(*names: str) -> dict[str, Any]:
        return {name: value for name in names if (value := getattr(arguments, name)) is not None}

    preset = load_preset(presets_folder(), arguments.preset) if arguments.preset else Preset()
    settings = replace(preset.recipe.settings, **given(*(field.name for field in fields(RetouchSettings))))
    settings = replace(settings, amounts=replace(settings.amounts, **given(*_AMOUNTS)))
    return replace(preset, recipe=replace(preset.recipe, settings=settings, **given("use_fill")), **given("strength"))


def _outputs(arguments: argparse.Namespace) -> dict[Content, list[Path]]:
    asked = {Content.PHOTO: arguments.output, Content.MASK: arguments.save_mask, Content.LAYER: arguments.save_layer}
    outputs: dict[Content, list[Path]] = {}
    for content, out in asked.items():
        if out is not None:
            written = [path for paths in outputs.values() for path in paths]
            if not is_folder(out) and any(is_same_file(Path(out), path) for path in written):
                raise MienError(f"{out}: two results cannot go to one file")
            outputs[content] = destinations(arguments.inputs, out, content, [*_masks(arguments), *written])
    return outputs
