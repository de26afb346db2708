from dataclasses import replace

import cv2
import numpy as np
import pytest

from material import YOUNG_FACE, crease, log_light, planted
from mien.aging import AgeSettings
from mien.aging.capture import Capture
from mien.aging.expression import expression_in
from mien.aging.face_choice import largest_face_skin
from mien.aging.model import age_model
from mien.aging.normalised import part
from mien.aging.typical import GRID, Portrait, expression_of, flow, pulled
from mien.aging.volume import fading, volume_of
from mien.edits import age
from mien.face import anatomy
from mien.imaging import read_photo

YOUNG = read_photo(YOUNG_FACE).pixels
EVERYWHERE = np.ones(GRID, np.float32)
CHEEKS = np.s_[250:340, 100:284]


@pytest.fixture(scope="module")
def mesh():
    return largest_face_skin(YOUNG).face.mesh


def test_flow_finds_a_known_shift_and_pulling_undoes_it():
    typical = np.ascontiguousarray(age_model().typical[..., 0])
    moved = np.roll(typical, (2, -1), (0, 1))
    along = flow(typical, moved, EVERYWHERE)
    assert np.median(along[CHEEKS], axis=(0, 1)) == pytest.approx((-1, 2), abs=0.25)
    assert np.abs(pulled(moved, along) - typical)[CHEEKS].mean() < 0.2 * np.abs(moved - typical)[CHEEKS].mean()


def test_the_models_folds_fall_where_the_face_has_the_start_of_them(mesh):
    own = age_model().typical @ np.float32([1, *expression_of(mesh)])

    def folds(rows):
        portrait = Portrait(cv2.merge([np.roll(own, rows, 0)] * 3), EVERYWHERE)
        return volume_of(portrait, mesh, age_model(), Capture(side_light=0, blur=0, contrast=1)).folds[::2, ::2]

    usual, lower = folds(0), folds(3)
    assert np.abs(np.roll(usual, 3, 0) - lower)[CHEEKS].mean() < 0.4 * np.abs(usual - lower)[CHEEKS].mean()


def test_the_model_has_learnt_smile_folds_and_a_wider_lower_jaw():
    model = age_model()
    x, y = (model.mesh[anatomy.NASOLABIAL_FOLD[3]] / 2).astype(int)
    assert 40 * model.shading[y, x - 8 : x + 8, 1].min() < -0.05
    outwards = np.sign(model.mesh[:, 0] - model.mesh[anatomy.NOSE_TIP, 0])
    jowls = list(anatomy.JOWL_OUTLINE)
    assert (outwards * model.drift[:, 0])[jowls].min() > 0
    assert model.drift[jowls, 1].min() > 0


def test_brows_fade_by_their_own_darkness_so_bare_skin_gets_no_pale_band():
    face, model = expression_in(YOUNG), age_model()
    brow = part(model.mesh, anatomy.BROW_HAIR[0]) > 0
    shaved = replace(face, log_rgb=np.zeros_like(face.log_rgb) + np.median(face.log_rgb[face.skin], axis=0))
    assert 40 * fading(face, model)[brow].mean() > 0.1
    assert 40 * np.abs(fading(shaved, model)).max() < 0.005


def test_a_line_that_the_photo_has_already_deepens(mesh):
    x, y = mesh[anatomy.CHEEK_CENTRES[0], :2] - (25, 30)
    shape = YOUNG.shape[:2]
    line = np.roll(crease(shape, 60, 3, 0.15, 45), (round(y) - shape[0] // 2, round(x) - shape[1] // 2), (0, 1))
    lined, still = planted(YOUNG, line), AgeSettings(sagging=0, lips=0, hair=0, spots=0)
    plain, marked = (log_light(age(each, 70, settings=still).apply(each)) for each in (YOUNG, lined))
    assert ((marked - plain) * line).sum() / np.square(line).sum() > 1.25
