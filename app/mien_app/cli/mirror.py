"""``mien mirror``."""

import argparse
import contextlib
from dataclasses import replace
from functools import partial
from pathlib import Path

from mien.edits.creasing import creased
from mien.errors import MienError, about
from mien.imaging import read_photo
from mien.imaging.atomic import make_folder
from mien.imaging.clips import Clip
from mien.imaging.profiles import in_srgb
from mien.mirror.camera import camera_frames, freshest, waiting_notice
from mien.mirror.export import check_take_format, export_take
from mien.mirror.live_link import write_live_link
from mien.mirror.performer import Likeness, Performer
from mien.mirror.puppet import likeness_of
from mien.mirror.recorder import Recorder
from mien.mirror.staging import MOST_MOTION, PHOTO, STYLES, Staging
from mien.mirror.tracking import Recording, record_clip
from mien.mirror.vmc import USUAL_ADDRESS, Sender
from mien.progress import silent
from mien.project.export import check_destination
from mien_app.cli.arguments import add_tracker, between, size
from mien_app.cli.console import complain, progress_bar, say
from mien_app.cli.outputs import add_strip_location, is_folder
from mien_app.expressions import read_expression

_VIDEOS = (".mp4", ".mov")


def describe(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="VIDEO|CAMERA", help="a video file, or a camera's number (0 is the first)")
    add("-o", "--output", metavar="OUT", help="a .csv, .glb, .mp4, .mov or .gif file; not needed with --vmc")
    add_strip_location(parser, "changes nothing, as this command copies no metadata")
    add_tracker(parser)
    add("--texture", type=Path, metavar="PHOTO", help="a portrait for the model to wear (default: the tracked face)")
    add(
        "--style",
        choices=STYLES,
        default=STYLES[0],
        help="how it looks (default textured); portrait moves the whole photo",
    )
    add(
        "--size",
        type=size,
        metavar="WxH",
        help="of a video (default 720x720, 400x400 for GIF, or the portrait's shape)",
    )
    add(
        "--seconds", type=between(0.1, 86400.0), metavar="S", help="how long to record a camera (default: until Ctrl+C)"
    )
    add("--motion", type=between(0.0, MOST_MOTION), default=1.0, metavar="0..2", help="how strongly a portrait moves")
    add(
        "--backdrop",
        default=PHOTO,
        metavar="B",
        help="of a portrait: photo (default), transparent, or a colour as #rrggbb",
    )
    add(
        "--expression",
        action="append",
        default=[],
        type=Path,
        metavar="PHOTO",
        help="the portrait's person smiling or with raised brows, for their own creases; may be repeated",
    )
    add("--microphone", action="store_true", help="record sound with a camera")
    add("--live-link", action="store_true", help="write a .csv of ARKit blendshapes, as Live Link Face does")
    add("--vmc", metavar="HOST:PORT", help=f"also send the performance over the VMC protocol, as to {USUAL_ADDRESS}")
    parser.set_defaults(refuse=parser.error)


def run(arguments: argparse.Namespace) -> int:
    source, staging = Path(arguments.source), Staging(arguments.style, arguments.motion, arguments.backdrop)
    out = _destination(arguments, staging)
    worn = _likeness_in(arguments.texture) if arguments.texture else None
    expressions = [read_expression(path) for path in arguments.expression]
    with contextlib.closing(Sender(arguments.vmc)) if arguments.vmc else contextlib.nullcontext() as sender:
        camera = arguments.source.removeprefix("/dev/video")
        if camera.isdecimal() and len(camera) < 5:
            recording = _from_camera(int(camera), arguments, sender)
        else:
            recording = _from_clip(
                source, arguments.tracker, sender, with_sound=bool(out and out.suffix.lower() in _VIDEOS)
            )
    if recording is None:
        return 0
    if out and arguments.live_link:
        write_live_link(recording.take, out)
    elif out:
        likeness = worn or recording.likeness
        likeness = creased(likeness, expressions) if staging.is_portrait else likeness
        with progress_bar(out.name) as progress:
            export_take(recording.take, out, likeness, staging, progress, size=arguments.size, sound=recording.sound)
    if recording.problem:
        raise MienError(recording.problem + (f"; the take up to there is in {out}" if out else ""))
    done = [f"sent them to {arguments.vmc}"] * bool(arguments.vmc) + [f"wrote {out}"] * bool(out)
    say(f"{source}: a face in {recording.take.found.sum()} of {len(recording.take)} frames; {'; '.join(done)}")
    return 0


def _destination(arguments: argparse.Namespace, staging: Staging) -> Path | None:
    """Where to write, after refusing any flag that would do nothing."""
    if not staging.is_portrait and (arguments.expression or staging != Staging(staging.style)):
        arguments.refuse("--motion, --backdrop and --expression need --style portrait")
    if arguments.output is None:
        if not arguments.vmc:
            arguments.refuse("the following arguments are required: -o/--output")
        return None
    source, out = Path(arguments.source), Path(arguments.output)
    if is_folder(arguments.output):
        out = make_folder(arguments.output) / f"{source.stem}.csv"
    check_take_format(out, staging, arguments.size)
    if arguments.live_link and out.suffix.lower() != ".csv":
        raise MienError(f"{out}: --live-link writes a .csv")
    if arguments.microphone and out.suffix.lower() not in _VIDEOS:
        raise MienError(f"{out}: only .mp4 and .mov can hold the microphone's sound")
    check_destination(out, filter(None, [source, arguments.texture, *arguments.expression]))
    return out


def _likeness_in(path: Path) -> Likeness:
    photo = in_srgb(read_photo(path))
    with about(path):
        return likeness_of(photo.pixels)


def _from_clip(path: Path, tracker: str, sender: Sender | None, *, with_sound: bool) -> Recording:
    with progress_bar(path.name) as progress:
        recording = record_clip(path, tracker, progress)
    if sender:
        with progress_bar("sending") as progress:
            sender.play(recording.take, progress)
    try:
        return replace(recording, sound=Clip(path).sound() if with_sound else None)
    except MienError as error:
        complain(f"{error}, so the video is silent")
        return recording


def _from_camera(index: int, arguments: argparse.Namespace, sender: Sender | None) -> Recording | None:
    """None if there is no output, when nothing is kept."""
    performer, name, seconds = Performer(arguments.tracker), f"camera {index}", arguments.seconds
    recorder, problem, start = Recorder(listens=arguments.microphone), None, None
    recorder.prepare()
    if recorder.sound_problem:
        complain(recorder.sound_problem)
    frames = freshest(partial(camera_frames, index), name, silent, lambda: say(waiting_notice()))
    try:
        with contextlib.closing(recorder), contextlib.closing(frames):
            for frame, arrived in frames:
                if start is None and seconds is None:
                    say(f"{name}: {'recording' if arguments.output else 'sending'}; Ctrl+C stops")
                moment, start = performer.see(frame), frame.time if start is None else start
                if arguments.output:
                    recorder.add(moment, arrived)
                if sender:
                    sender.send(moment, performer.home)
                if seconds is not None and frame.time - start >= seconds:
                    break
    except KeyboardInterrupt:
        pass
    except MienError as error:
        problem = str(error)
    recording = recorder.so_far(performer.likeness, problem)
    if recording or (performer.likeness and not problem and not arguments.output):
        return recording
    raise MienError(problem or f"{name}: no face was seen")
