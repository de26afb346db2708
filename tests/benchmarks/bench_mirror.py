"""Tracking and fitting at 640x480, beside scipy's solver on the same fit."""

import itertools
import time
from pathlib import Path

import cv2
import numpy as np
from measuring import DATA, row, seconds
from scipy.optimize import least_squares

from mien.imaging.clips import Clip, Frame
from mien.mirror.performer import Performer
from mien.mirror.pose import project


def resident_megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 1e6


def play(performer, pictures, count):
    """Forwards and backwards, so that the face never jumps."""
    for pixels in itertools.islice(itertools.cycle(pictures + pictures[::-1]), count):
        performer.see(Frame(pixels, time.perf_counter()))


def fit_by_scipy(rig, sighting):
    seen = sighting.points[rig.picks] * (1, -1, -1)
    points, jacobian = np.empty_like(seen), np.empty((len(rig.at_rest), *seen.shape))

    def residuals(parameters):
        project(parameters, rig.neutral, rig.basis, points, jacobian)
        return np.r_[(points - seen).ravel(), parameters[7:]]

    return least_squares(residuals, rig.at_rest, method="lm")


if __name__ == "__main__":
    clip = itertools.islice(Clip(DATA / "video/webcam.mp4").frames(), 200)
    pictures = [cv2.resize(frame.pixels, (640, 480)) for frame in clip]
    for tracker, least in (("asm", 120), ("mesh", 70)):
        performer = Performer(tracker)
        rate = 400 / seconds(lambda performer=performer: play(performer, pictures, 400), 3)
        row(f"{tracker}: tracking and fit", rate, "fps", least=least)
    rig, sighting = performer.rig, performer.sighting
    row("the fit alone", 1000 * seconds(lambda: rig.fit(sighting, rig.at_rest), 200), "ms", most=1)
    row("the same with scipy's Levenberg-Marquardt", 1000 * seconds(lambda: fit_by_scipy(rig, sighting), 20), "ms")
    before = resident_megabytes()
    play(performer, pictures, 10_000)
    row("mesh: memory gained over 10,000 frames", resident_megabytes() - before, "MB", most=5)
