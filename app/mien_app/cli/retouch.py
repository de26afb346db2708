"""``mien retouch``."""

import argparse
from pathlib import Path

from mien.edits.edit import Edit
from mien.edits.retouching import healed
from mien.errors import MienError
from mien.imaging import read_photo, write_photo
from mien.progress import Progress, span
from mien.project.export import Content, exported, is_same_file
from mien.retouch import RetouchSettings, retouch
from mien.retouch.settings import PUPIL_DISTANCES
from mien_app.cli.arguments import add_seed, between
from mien_app.cli.outputs import add_output, destinations, for_each, is_folder
from mien_app.cli.selecting import add_selection, mask_for, selection_for


def describe(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "With no --polygon or --mask, the skin of every face is found, and smile folds are only softened."
    add = parser.add_argument
    add("inputs", nargs="+", type=Path, metavar="IN", help="photos")
    add_output(parser)
    add_selection(parser, "the skin to retouch")
    add("--keep", type=Path, metavar="M", help="a picture that is white over what must not change")
    add("--heal", type=Path, metavar="M", help="a picture that is white over what to replace outright")
    add("--no-fill", dest="use_fill", action="store_false", help="quilt large gaps too, rather than use Fill")
    add("--strength", type=between(0.0, 1.0), default=1.0, metavar="0..1", help="how much to remove (default 1)")
    add("--sensitivity", type=between(0.0, 1.0), default=0.5, metavar="0..1", help="higher finds more (default 0.5)")
    add("--no-lines", dest="lines", action="store_false", help="leave wrinkles and scars")
    add("--no-spots", dest="spots", action="store_false", help="leave moles, freckles and acne")
    add("--classic", action="store_true", help="use the published method of Batool and Chellappa")
    add("--pupil-distance", type=between(*PUPIL_DISTANCES), metavar="PIXELS", help="the skin's scale (default: found)")
    add("--save-mask", metavar="M", help="also write a mask of the changed pixels, to a file or a folder/")
    add("--save-layer", metavar="L", help="also write the changed pixels on transparency, to a file or a folder/")
    add_seed(parser)


def run(arguments: argparse.Namespace) -> int:
    settings = RetouchSettings(
        sensitivity=arguments.sensitivity,
        lines=arguments.lines,
        spots=arguments.spots,
        classic=arguments.classic,
        pupil_distance=arguments.pupil_distance,
        seed=arguments.seed,
    )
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
            result = exported(photo, [Edit("Retouch", change, arguments.strength)], content)
            write_photo(result, paths[index], quality=arguments.quality, progress=span(progress, 0.85, 1))
        return f"{'wrote' if change else 'found no flaws; wrote'} {outputs[Content.PHOTO][index]}"

    return for_each(arguments.inputs, retouch_one)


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
