"""``mien age``."""

import argparse
from pathlib import Path

from mien.aging import AgeLibrary, AgeSettings
from mien.aging.likeness import SOMEONE_ELSE
from mien.aging.settings import AGES, EFFECTS, MOST_STRENGTH
from mien.aging.timelapse import contact_sheet, passing_years
from mien.edits.aging import AgeRecipe
from mien.edits.edit import Edit
from mien.edits.renderer import Renderer
from mien.errors import MienError, about
from mien.imaging import Photo, read_photo
from mien.imaging.animation import write_animation
from mien.progress import span
from mien.project.export import Content, check_destination, write_edited, write_picture
from mien_app.cli.arguments import add_seed, between, points
from mien_app.cli.console import progress_bar, say
from mien_app.cli.outputs import add_output, destinations, options_from
from mien_app.expressions import read_expression

_YEARS = between(float(AGES[0]), float(AGES[1]))


def describe(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "An OUT that ends in .mp4 or .gif shows the years passing."
    add = parser.add_argument
    add("input", type=Path, metavar="IN", help="a portrait with a neutral face")
    add_output(parser)
    add("--to", type=_YEARS, required=True, metavar="YEARS", help="the age to show")
    add("--from", dest="present", type=_YEARS, default=30.0, metavar="YEARS", help="the age in the photo (default 30)")
    add(
        "--expression",
        action="append",
        default=[],
        type=Path,
        metavar="PHOTO",
        help="the same face smiling or frowning",
    )
    add("--library", type=Path, metavar="DIR", help="from mien age-library (default: the built-in model)")
    add("--sex", choices=("female", "male"), help="use only these faces of the library")
    add("--face", type=points, metavar="X,Y", help="a point on the face to age (default: the largest)")
    add("--sheet", action="store_true", help="write a contact sheet, by decade")
    for effect in EFFECTS:
        add(
            f"--{effect}",
            type=between(0.0, MOST_STRENGTH),
            default=getattr(AgeSettings(), effect),
            metavar="0..2",
            help="its strength (default %(default)g)",
        )
    add_seed(parser)


def run(arguments: argparse.Namespace) -> int:
    out, inputs = Path(arguments.output), [arguments.input, *arguments.expression]
    is_clip = out.suffix.lower() in (".mp4", ".gif")
    if is_clip and arguments.sheet:
        raise MienError(f"{out}: a contact sheet is a picture, so its name must end in .png, .jpg, .tif or .webp")
    if is_clip:
        check_destination(out, inputs)
    else:
        (out,) = destinations(inputs[:1], arguments.output, Content.PHOTO, inputs)
    strengths = {effect: getattr(arguments, effect) for effect in EFFECTS}
    settings = AgeSettings(present=arguments.present, sex=arguments.sex, seed=arguments.seed, **strengths)
    if arguments.library:
        AgeLibrary(arguments.library)  # A folder that is no library is refused before any work is spent.
    renderer = Renderer(read_photo(arguments.input))
    recipe = AgeRecipe(
        target=arguments.to,
        settings=settings,
        expressions=tuple(map(read_expression, arguments.expression)),
        library=arguments.library,
        face=arguments.face[0] if arguments.face else None,
    )
    with progress_bar(arguments.input.name) as progress:
        picture, profile = renderer.underlay(), renderer.source.icc_profile
        with about(arguments.input):
            head_at = recipe.heads(picture, span(progress, 0, 0))
        for index in recipe.of_other_people(picture, span(progress, 0, 0)):
            say(f"{arguments.expression[index]}: {SOMEONE_ELSE}")
        if is_clip:
            write_animation(passing_years(head_at, settings.present, recipe.target, profile, progress), out)
        elif arguments.sheet:
            sheet = contact_sheet(head_at, settings.present, recipe.target, progress)
            write_picture(Photo(sheet, icc_profile=profile), out, options_from(arguments))
        else:
            write_edited(renderer, [Edit(recipe)], Content.PHOTO, out, options_from(arguments), progress)
    say(f"{arguments.input}: wrote {out}")
    return 0
