"""Hair alone, on real photos. Places are in pupil distances, across and down from between the pupils."""

import functools

import cv2
import numpy as np
import pytest

from material import log_light, shared
from mien.aging.hair import Hair
from mien.aging.hair_mask import HairMask
from mien.face import find_faces
from mien.face.skin import find_face_skin
from mien.imaging import read_photo
from mien.imaging.gains import add_in_log


class Portrait:
    def __init__(self, pixels):
        self.pixels, self.face = pixels, find_faces(pixels)[0]
        self.hair = Hair(HairMask(pixels, find_face_skin(pixels, self.face), [], ()), 0, np.random.default_rng(0))

    def older(self, years):
        return self._changed(self.hair.greyed(30, years, 1))

    def younger(self):
        return self._changed(self.hair.darkened(70, 35, 1))

    def part(self, pixels, left, top, right, bottom):
        corners = self.face.pupils.mean(axis=0) + self.face.pupil_distance * np.array([[left, top], [right, bottom]])
        (left, top), (right, bottom) = np.rint(corners).astype(int).clip(0)
        return pixels[top:bottom, left:right]

    def gain(self, pixels, *place):
        """In log brightness."""
        return self.part(log_light(pixels) - log_light(self.pixels), *place)

    def _changed(self, change):
        pixels = self.pixels.copy()
        add_in_log(pixels[self.hair.mask.box.slices], change)
        return pixels


@functools.cache
def portrait(name):
    return Portrait(read_photo(shared(f"{name}.jpg")).pixels)


def london(number):
    return portrait(f"london/neutral/{number}_03")


def test_black_hair_gets_locks_that_run_its_way():
    head = portrait("wild/032")
    light = head.part(log_light(head.older(85)), 1.2, 0.4, 1.5, 1.2)
    unit = head.face.pupil_distance
    locks = cv2.GaussianBlur(light, (0, 0), 0.01 * unit) - cv2.GaussianBlur(light, (0, 0), 0.1 * unit)
    assert locks.std() > 0.12
    assert np.diff(locks, axis=1).std() > 1.8 * np.diff(locks, axis=0).std()


def test_white_hair_is_darker_and_warmer_at_the_nape():
    head = london("129")
    white = head.older(85)
    nape, crown = (
        head.part(white, *place).mean(axis=(0, 1)) for place in ((-1.1, 1.4, -0.9, 1.8), (-0.9, -1.5, -0.5, -1.3))
    )
    assert nape.mean() < 0.65 * crown.mean()
    assert nape[0] / nape[2] > crown[0] / crown[2] + 0.06


@pytest.mark.parametrize("number", ["025", "129"])
def test_no_pale_line_forms_on_the_skin_of_the_temples(number):
    head = london(number)
    red, green, _ = np.moveaxis(cv2.GaussianBlur(head.pixels, (0, 0), 2).astype(float), 2, 0)
    place = (-1.1, -0.8, 1.1, 0)
    skin = head.part(red - green, *place) > 0.7 * np.median(head.part(red - green, -0.3, -0.7, 0.3, -0.5))
    assert np.quantile(head.gain(head.older(50), *place)[skin], 0.998) < 0.01


def test_a_backlit_rim_loses_its_colour():
    head = portrait("wild/002")
    rim = head.part(head.older(85), 1.15, -1.3, 2.0, 0).astype(int)
    assert (rim[..., 0] - rim[..., 2] > 30).mean() < 0.035


def test_foliage_of_the_hairs_colour_is_left_alone():
    head = portrait("wild/086")
    assert np.abs(head.gain(head.older(85), 1.6, -2.0, 2.2, -1.2)).mean() < 0.03


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("wild/059", (-1.87, 2.45, -1.67, 2.65)),
        ("wild/098", (2.75, 0.2, 2.95, 0.4)),
        ("wild/089", (-0.36, 2, -0.16, 2.15)),
    ],
    ids=["a dark jacket", "a dark backdrop", "the shadow of a chin"],
)
def test_what_is_as_dark_as_the_hair_beside_it_is_left_alone(name, place):
    head = portrait(name)
    assert np.abs(head.gain(head.older(85), *place)).mean() < 0.03


def test_hair_ends_lighter_than_skin_though_nothing_in_the_photo_is_white():
    head = portrait("wild/084")
    white = log_light(head.older(85))
    assert head.part(white, 0.2, -1.6, 0.8, -1.3).mean() > head.part(white, -0.7, 0.4, 0.7, 0.6).mean()


def test_clipped_hair_above_the_ear_greys():
    head = portrait("wild/119")
    assert head.gain(head.older(85), -1.55, -0.3, -1.35, -0.1).mean() > 0.25


def test_a_full_beard_greys_up_to_the_sideburns():
    head = portrait("wild/042")
    assert head.gain(head.older(85), -1.15, 0.6, -1.0, 0.8).mean() > 0.42


def test_a_narrow_sideburn_is_not_taken_for_the_hollow_of_the_ear():
    head = london("036")
    assert np.quantile(head.gain(head.older(85), -1.15, 0.3, -0.95, 0.45), 0.95) > 0.3


def test_a_fringe_that_touches_glasses_greys():
    head = portrait("wild/095")
    assert head.gain(head.older(85), 0.5, -0.45, 0.9, -0.3).mean() > 0.7


def test_stubble_on_the_neck_greys_and_the_skin_between_does_not():
    head, place = london("036"), (-0.4, 2.15, 0.4, 2.4)
    gain, light = head.gain(head.older(85), *place), head.part(log_light(head.pixels), *place)
    depth = cv2.GaussianBlur(light, (0, 0), 4) - light
    assert gain[depth > 0.08].mean() > 0.08
    assert gain[depth < -0.03].mean() < 0.02


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("older/115", (-1.1, -1.0, -0.8, -0.6)),
        ("older/109", (-0.4, 0.9, 0.1, 1.05)),
        ("wild/026", (-0.4, 1.5, 0.2, 1.8)),
    ],
)
def test_going_younger_darkens_thin_white_hair_and_white_whiskers(name, place):
    head = portrait(name)
    assert head.gain(head.younger(), *place).mean() < -0.12


@pytest.mark.parametrize("name", ["older/102", "older/104"])
def test_going_younger_leaves_the_shine_on_a_forehead(name):
    head = portrait(name)
    assert head.gain(head.younger(), -0.3, -0.85, 0.3, -0.4).min() > -0.03
