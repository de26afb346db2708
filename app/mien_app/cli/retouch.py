"""``mien retouch``."""

import argparse
from dataclasses import fields, replace
from pathlib import Path

from mien.edits.edit import Edit
from mien.edits.retouching import healed
from mien.errors import MienError
from mien.imaging import read_photo
from mien.progress import Progress, span
from mien.project.export import Content, exported, is_same_file
from mien.project.presets import Preset, load_preset, save_preset
from mien.retouch import RetouchSettings, retouch
from mien.retouch.settings import PUPIL_DISTANCES
from mien_app.cli.arguments import add_seed, between
from mien_app.cli.outputs import add_jobs, add_output, destinations, for_each, is_folder, write_result
from mien_app.cli.selecting import add_selection, mask_for, selection_for
from mien_app.folders import presets_folder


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
    add("--preset", metavar="NAME", help="start from saved settings, which the other flags then override")
    add("--save-preset", metavar="NAME", help="save these settings")
    add_seed(parser)
    # None stands for "not given", so that a preset can speak.
    parser.set_defaults(strength=None, **dict.fromkeys(field.name for field in fields(RetouchSettings)))


def run(arguments: argparse.Namespace) -> int:
    preset = load_preset(presets_folder(), arguments.preset) if arguments.preset else Preset()
    given = {field.name: getattr(arguments, field.name) for field in fields(RetouchSettings)}
    settings = replace(preset.settings, **{name: value for name, value in given.items() if value is not None})
    strength = preset.strength if arguments.strength is None else arguments.strength
    if arguments.save_preset:
        save_preset(presets_folder(), arguments.save_preset, Preset(settings, strength))
    outputs = _outputs(arguments)

    def retouch_one(index: int, progress: Progress) -> str:
        photo = read_photo(arguments.inputs[index])
        selection = selection_for(photo.pixels.shape, arguments)
        keep = mask_for(photo.pixels.shape, arguments.keep) if arguments.keep else None
        change = retouch(photo.pixels, selection, settings=settings, keep=keep, progress=span(progress, 0.05, 0.85))
        if arguments.heal:
            marks = mask_for(photo.pixels.shape, arguments.heal) & (True if keep is None else ~keep)
            change = healed(
                photo.pixels, change, marks, settings, span(progress, 0.85, 0.85), use_fill=arguments.use_fill
            )
        for content, paths in outputs.items():
            result = exported(photo, [Edit("Retouch", change, strength)], content)
            write_result(result, paths[index], arguments, progress=span(progress, 0.85, 1))
        return f"{'wrote' if change else 'found no flaws; wrote'} {outputs[Content.PHOTO][index]}"

    return for_each(arguments.inputs, retouch_one, arguments.jobs)


def _outputs(arguments: argparse.Namespace) -> dict[Content, list[Path]]:
    asked = {Content.PHOTO: arguments.output, Content.MASK: arguments.save_mask, Content.LAYER: arguments.save_layer}
    masks = [path for path in (arguments.mask, arguments.keep, arguments.heal) if path]
    outputs: dict[Content, list[Path]] = {}
    for content, out in asked.items():
        if out is not None:
            written = [path for paths in outputs.values() for path in paths]
            if not is_folder(out) and any(is_same_file(Path(out), path) for path in written):
                raise MienError(f"{out}: two results cannot go to one file")
            outputs[content] = destinations(arguments.inputs, out, content, [*masks, *written])
    return outputs
