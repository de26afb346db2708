import cv2
import numpy as np
import pytest

from mien import MienError
from mien.fill import FillSettings, fill
from mien.fill.method import Limits, fill_and_explain
from mien.imaging import Photo
from mien.imaging.isophotes import along_isophotes
from mien.imaging.patch_search import RADIUS, SIDE, search
from mien.progress import silent

Y, X = np.indices((200, 200))
HOLE = np.hypot(X - 100, Y - 100) < 30
NOISE = np.random.default_rng(0).normal(size=(200, 200, 1))
WEAVE = (120 + 40 * np.sin(X / 1.3) + 30 * np.sin(Y / 1.7))[..., None] + 2 * NOISE


def as_pixels(values):
    return np.rint(np.broadcast_to(values, (200, 200, 3))).clip(0, 255).astype(np.uint8)


def edge(degrees):
    side = np.cos(np.radians(degrees)) * (X - 100) + np.sin(np.radians(degrees)) * (Y - 100)
    return side, as_pixels(np.where(side[..., None] > 0, 235 + NOISE, 40 + 6 * NOISE))


@pytest.mark.parametrize("degrees", [0, 20, 45, 100])
def test_an_edge_runs_straight_through_and_each_side_keeps_its_grain(degrees):
    side, truth = edge(degrees)
    result = fill(truth * ~HOLE[..., None], HOLE).apply(truth * ~HOLE[..., None])[..., 0]
    dark, pale = result[HOLE & (side < -4)], result[HOLE & (side > 4)]
    assert (dark.mean(), pale.mean()) == pytest.approx((40, 235), abs=3)
    assert 4 < dark.std() < 8
    assert pale.std() < 2.5


def test_the_process_leads_on_a_weave_and_not_across_an_edge():
    def inference(pixels, **settings):
        return fill_and_explain(pixels, HOLE, FillSettings(**settings), silent, Limits()).inference

    assert inference(as_pixels(WEAVE))
    assert not inference(as_pixels(WEAVE), method="patches")
    assert not inference(edge(20)[1])
    assert inference(edge(20)[1], kernel="empirical")
    with pytest.raises(MienError, match="belong to the Gaussian process"):
        FillSettings(method="patches", result="mean")


def test_only_what_is_allowed_is_copied():
    pixels = as_pixels(128 + np.where(Y[..., None] < 40, 25, 1) * NOISE)
    inner = np.hypot(X - 100, Y - 100) < 20
    assert fill(pixels, HOLE).apply(pixels)[inner].std() < 3
    assert fill(pixels, HOLE, copy_from=Y < 40).apply(pixels)[inner].std() > 12
    side, pixels = edge(0)
    assert fill(pixels, HOLE, never_copy=side > -2).apply(pixels)[inner].max() < 80
    with pytest.raises(MienError, match="too small, or lies in the hole"):
        fill(pixels, HOLE, copy_from=inner)
    with pytest.raises(MienError, match="nothing can fill it"):
        fill(pixels, HOLE, never_copy=~HOLE)


def test_a_stripe_is_guessed_across_a_hole():
    truth = as_pixels(np.where(np.abs(Y - 100) < 2, 255, 0)[..., None]) / np.float32(255)
    guess = along_isophotes(truth * ~HOLE[..., None], HOLE, np.argwhere(HOLE).astype(np.int32), 100)
    assert guess[100, 72:128].min() > 0.9
    assert guess[HOLE & (np.abs(Y - 100) > 6)].max() < 0.1


def test_the_search_finds_an_exact_copy():
    half = np.random.default_rng(1).random((40, 30, 4), np.float32)
    picture, sources = np.hstack([half, half]), np.zeros((40, 60), bool)
    sources[RADIUS:-RADIUS, RADIUS : 30 - RADIUS] = True
    targets = np.ascontiguousarray(np.argwhere(np.roll(sources, 30, axis=1)), np.int32)
    matches, costs = np.full((40, 60, 2), -2, np.int32), np.empty(len(targets), np.float32)
    matches[tuple(targets.T)] = 20, 15
    for seed in range(6):
        search(picture, cv2.blur(picture, (SIDE, SIDE)), sources, targets, matches, costs, 60, 0.0, seed)
    np.testing.assert_array_equal(matches[tuple(targets.T)], targets - (0, 30))


def test_a_dab_on_a_junction_of_joints_keeps_it():
    joints = (Y % 50 < 5) | ((X + 40 * (Y // 50)) % 80 < 5)
    truth, dab = as_pixels(180 - 50 * joints[..., None] + NOISE), np.hypot(X - 82, Y - 108) < 14
    damaged = truth * ~dab[..., None]
    assert np.abs(fill(damaged, dab).apply(damaged).astype(int) - truth).max() < 12


def test_what_is_clear_is_not_copied_and_an_erased_hole_becomes_opaque():
    clear = HOLE | (X < 60)
    photo = Photo(as_pixels(np.where(clear[..., None], 0, 150 + 3 * NOISE)), ~clear * np.uint8(255))
    filled = photo.with_change(fill(photo.pixels, HOLE, alpha=photo.alpha))
    assert filled.pixels[HOLE].min() > 130
    assert np.array_equal(filled.alpha, (X >= 60) * 255)
    assert not photo.alpha[HOLE].any()
    with pytest.raises(MienError, match="alpha must have"):
        fill(photo.pixels, HOLE, alpha=photo.alpha[1:])
