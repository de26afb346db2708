import cv2
import numpy as np
import pytest
import scipy.ndimage
import scipy.sparse
import scipy.sparse.linalg
from hypothesis import given
from hypothesis import strategies as st

from mien.imaging.box import Box
from mien.imaging.change import Change, Patch, add_change
from mien.imaging.colour import from_log, to_log
from mien.imaging.gains import add_in_log
from mien.imaging.planes import blurred, shrunk
from mien.imaging.poisson import membrane, poisson_blend
from mien.imaging.quilting import _cut, _room_to_cut, quilt
from mien.imaging.shapes import Polygon, Stroke, rasterised
from mien.imaging.streamlines import smoothed_along
from mien.imaging.warps import mapped, sampled

seeds = st.integers(0, 1000)


@given(seeds, st.sampled_from([np.inf, 4.0]))
def test_membrane_agrees_with_a_sparse_solve(seed, reach):
    rng = np.random.default_rng(seed)
    values = rng.random((23, 30))
    gap = scipy.ndimage.binary_dilation(rng.random(values.shape) < 0.01, iterations=4)
    rows, columns = (
        scipy.sparse.csgraph.laplacian(scipy.sparse.eye(n, k=1) + scipy.sparse.eye(n, k=-1)) for n in gap.shape
    )
    system = (scipy.sparse.kronsum(columns, rows) + scipy.sparse.eye(gap.size) / reach**2).tocsr()
    free, expected = gap.ravel(), values.ravel().copy()
    if free.any():
        expected[free] = scipy.sparse.linalg.spsolve(system[free][:, free], -system[free][:, ~free] @ expected[~free])
    np.testing.assert_allclose(membrane(values, gap, reach=reach, tolerance=1e-6).ravel(), expected, atol=2e-4)


def test_poisson_blend_takes_out_a_difference_in_lighting():
    target = np.random.default_rng(0).random((40, 40, 3)).astype(np.float32)
    gap = np.pad(np.ones((20, 20), bool), 10)
    source = target + np.linspace(0.2, 0.6, 40, dtype=np.float32)[:, None]
    np.testing.assert_allclose(poisson_blend(source, target * ~gap[..., None], gap), target, atol=2e-3)


def test_quilting_continues_stripes_and_copies_only_from_the_source():
    stripes = np.tile(np.arange(60) % 4, (60, 1))[..., None].astype(np.float32)
    gap = np.pad(np.ones((14, 14), bool), 23)
    damaged = np.where(gap[..., None], 99, stripes)
    result = quilt(damaged, gap, ~gap, patch=9, search=20, reuse_penalty=0, candidates=40, rng=np.random.default_rng(0))
    np.testing.assert_array_equal(result, stripes)


def test_the_reuse_penalty_spreads_the_sources():
    texture = np.random.default_rng(0).random((90, 90, 1)).astype(np.float32)
    gap = np.pad(np.ones((50, 50), bool), 20)

    def distinct(penalty):
        filled = quilt(texture, gap, ~gap, patch=9, search=30, reuse_penalty=penalty, rng=np.random.default_rng(0))
        return len(np.unique(filled[gap]))

    assert distinct(1) > 1.1 * distinct(0)


def test_quilting_with_no_source_says_so():
    gap = np.ones((20, 20), bool)
    assert quilt(np.zeros((20, 20, 1)), gap, ~gap, patch=9, search=5, reuse_penalty=0, rng=None) is None


@given(seeds)
def test_the_cut_is_the_cheapest_of_all_paths(seed):
    error = np.random.default_rng(seed).random((6, 6)).astype(np.float32)
    taken = np.ones((6, 6), bool)
    margins, costs = _room_to_cut(6, 3)
    _cut(error.ravel(), taken.ravel(), margins[:1], costs)
    paths = [path for path in np.ndindex((3,) * 6) if np.abs(np.diff(path)).max() <= 1]
    assert error[range(6), taken.argmax(axis=1)].sum() == pytest.approx(min(error[range(6), p].sum() for p in paths))


def test_smoothing_along_circles_keeps_rings_and_removes_spokes():
    y, x = np.indices((120, 120)) - 59.5
    radius = np.hypot(x, y)
    rings, spokes = np.sin(radius / 3), np.sin(40 * np.arctan2(y, x))
    result = smoothed_along(rings + spokes, np.dstack([-y, x]) / radius[..., None], 4, radius > 0)
    assert np.abs(result - rings)[(radius > 30) & (radius < 50)].max() < 0.15


@pytest.mark.parametrize("sigma", [1.5, 7, 20])
def test_blur_agrees_with_scipy(sigma):
    plane = np.random.default_rng(0).random((301, 287)).astype(np.float32)
    expected = scipy.ndimage.gaussian_filter(plane, sigma)[70:-70, 70:-70]
    assert np.abs(blurred(plane, sigma)[70:-70, 70:-70] - expected).mean() < 0.2 * expected.std()


@pytest.mark.parametrize("zoom", [0.7, 2.0, 3.3])
def test_sampling_lands_where_the_map_says(zoom):
    coordinates = np.dstack(np.indices((400, 400))[::-1]).astype(np.float32)
    to_source = np.array([[0.8 * zoom, -0.6 * zoom, 150], [0.6 * zoom, 0.8 * zoom, 90]])
    assert sampled(coordinates, to_source, (40, 40))[20, 10] == pytest.approx(
        mapped(np.array([10, 20]), to_source), abs=0.1
    )


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_log_brightness_returns_every_level(dtype):
    levels = np.arange(np.iinfo(dtype).max + 1, dtype=dtype)[:, None, None].repeat(3, 2)
    np.testing.assert_array_equal(from_log(to_log(levels), levels), levels)


@given(seeds, st.floats(0, 1), st.sampled_from([np.uint8, np.uint16]))
def test_a_change_scales_between_before_and_after_in_any_crop(seed, strength, dtype):
    before, after = np.random.default_rng(seed).integers(0, np.iinfo(dtype).max, (2, 9, 12, 3), dtype)
    change = Change(Patch.between(before, after, Box(0, 0, 12, 9)))
    whole = change.apply(before, strength)
    assert np.abs(whole - (before + strength * (after - before.astype(float)))).max() <= 0.51
    box = Box(3, 2, 8, 7)
    crop = before[box.slices].copy()
    add_change(crop, box, change, strength)
    np.testing.assert_array_equal(crop, whole[box.slices])


def test_shapes_add_and_subtract_in_order():
    square = Polygon(((2, 2), (17, 2), (17, 17), (2, 17)))
    mask = rasterised([square, Stroke(((10, 10),), 3, subtract=True)], (20, 20))
    assert (mask[2, 2], mask[17, 17], mask[10, 10], mask[10, 14], mask[1, 1]) == (True, True, False, True, False)
    assert rasterised([Stroke(((10, 10),), 3, subtract=True), square], (20, 20)).sum() == 16 * 16


@pytest.mark.parametrize("depth", [np.uint8, np.uint16])
def test_a_change_in_log_from_a_smaller_grid_is_what_the_plain_way_gives(depth):
    rng = np.random.default_rng(0)
    pixels = rng.integers(0, np.iinfo(depth).max, (300, 90, 3), depth)
    change = cv2.GaussianBlur(rng.normal(size=(100, 30, 3)).astype(np.float32), (0, 0), 3)
    change[:20] = 0
    result = pixels.copy()
    add_in_log(result, change)
    plain = from_log(to_log(pixels) + cv2.resize(change, (90, 300)), pixels)
    assert np.abs(result.astype(int) - plain).max() <= 0.01 * np.iinfo(depth).max
    np.testing.assert_array_equal(result[:57], pixels[:57])


def test_a_large_plane_shrinks_as_by_area():
    plane = cv2.GaussianBlur(np.random.default_rng(0).random((2101, 2003), np.float32), (0, 0), 2)
    by_area = cv2.resize(plane, (250, 263), interpolation=cv2.INTER_AREA)
    assert np.abs(shrunk(plane, (263, 250)) - by_area).mean() < 0.1 * by_area.std()
