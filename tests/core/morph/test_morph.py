import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mien import MienError
from mien.face import find_landmarks
from mien.imaging import Material, Photo, read_material, read_photo, write_photo
from mien.imaging.materials import grouped
from mien.morph import MorphSettings, morph
from mien.morph.energy import Problem, Smoothness
from mien.morph.metamorphosis import source_maps
from mien.morph.method import chain
from mien.morph.sheets import sheet, sweep
from mien.morph.solver import total_energy
from mien.morph.timing import Reel, Timing
from mien.progress import silent
from mien_resources import SAMPLE_TEXTURES

BRICKS, COBBLES = (
    cv2.resize(read_photo(path).pixels, (128, 128), interpolation=cv2.INTER_AREA) for path in SAMPLE_TEXTURES
)


@pytest.fixture(scope="module")
def solved():
    return morph(BRICKS, COBBLES)


@pytest.mark.parametrize("tiles", [False, True])
def test_the_gradient_agrees_with_finite_differences(tiles):
    rng = np.random.default_rng(0)
    pictures = np.array([cv2.GaussianBlur(each, (0, 0), 2) for each in rng.normal(0, 6, (2, 20, 24, 4))])
    smoothness = Smoothness((5, 6), 1.0, 0.1, tiles=tiles, shear=3)
    energy = total_energy(Problem(pictures, rng.uniform(0.2, 0.8, (3, 2, 2)), 0.5, smoothness, tiles), 2.0)
    controls = rng.normal(0, 0.18, (5, 6, 2))
    value, gradient = energy(controls)
    assert np.isfinite(value)
    for step in rng.normal(0, 1e-7, (8, *controls.shape)):
        assert (energy(controls + step)[0] - energy(controls - step)[0]) / 2 == pytest.approx(
            (gradient * step).sum(), rel=1e-3
        )


def test_the_energy_falls(solved):
    descents = solved.flow.energies
    assert all((np.diff(energies) < 0).all() for energies in descents)
    assert max(1 - energies[-1] / energies[0] for energies in descents) > 0.1


def test_the_ends_are_the_inputs_and_are_approached_smoothly(solved):
    np.testing.assert_array_equal(solved.frame(0).pixels, BRICKS)
    np.testing.assert_array_equal(solved.frame(1).pixels, COBBLES)
    assert np.abs(solved.frame(0.002).pixels - BRICKS.astype(int)).mean() < 1


def test_swapping_plays_it_backwards(solved):
    np.testing.assert_array_equal(morph(COBBLES, BRICKS).frame(0.75).pixels, solved.frame(0.25).pixels)


@pytest.mark.parametrize("tileable", [False, True])
def test_the_most_fluid_warp_never_folds(tileable):
    crossed = (((20, 20), (100, 90)), ((100, 90), (20, 20)))
    fluid = morph(BRICKS, COBBLES, settings=MorphSettings(fluidity=1, pins=crossed, tileable=tileable))
    for time in np.linspace(0, 1, 9):
        for map_ in source_maps(fluid, time):
            down, across = np.gradient(map_, axis=(0, 1))
            assert (across[..., 0] * down[..., 1] - across[..., 1] * down[..., 0]).min() > 0


def test_frames_of_textures_that_tile_tile_too(solved):
    middle = solved.frame(0.5).pixels.astype(int)
    for lines in (middle, middle.swapaxes(0, 1)):
        assert np.abs(lines[0] - lines[-1]).mean() < 1.3 * np.abs(lines[[1, -1]] - lines[[0, -2]]).mean()


def test_contrast_holds_where_a_fade_loses_it(solved):
    first, middle, last = (cv2.cvtColor(solved.frame(time).pixels, cv2.COLOR_RGB2GRAY) for time in (0, 0.5, 1))
    usual = (first.std() + last.std()) / 2
    assert (first / 2 + last / 2).std() < 0.85 * usual
    assert middle.std() == pytest.approx(usual, rel=0.08)


def test_a_known_shift_is_met_half_way():
    middle = morph(np.roll(COBBLES, -4, 1), np.roll(COBBLES, 4, 1)).frame(0.5).pixels
    assert cv2.PSNR(middle, COBBLES) > 34


def test_a_pin_carries_its_point():
    flat = np.full((96, 96, 3), 128, np.uint8)
    pinned = morph(flat, flat, settings=MorphSettings(pins=(((30, 40), (50, 52)),)))
    assert source_maps(pinned, 1)[0][52, 50] == pytest.approx((30, 40), abs=1.5)


def test_given_feature_masks_are_brought_together():
    flat, first, second = np.full((96, 96, 3), 128, np.uint8), np.zeros((96, 96), bool), np.zeros((96, 96), bool)
    first[38:44], second[48:54] = True, True
    assert source_maps(morph(flat, flat, features=(first, second)), 1)[0][50, 48, 1] == pytest.approx(40, abs=2)


def test_two_portraits_are_pinned_by_their_landmarks(portrait):
    first = cv2.resize(portrait, (256, 320), interpolation=cv2.INTER_AREA)
    second = cv2.warpAffine(first, np.array([[0.8, 0, 48], [0, 0.8, 14]]), (256, 320), borderMode=cv2.BORDER_REPLICATE)
    start, middle, end = (find_landmarks(morph(first, second).frame(time).pixels)[0] for time in (0, 0.5, 1))
    assert np.linalg.norm(middle - (start + end) / 2, axis=1).mean() < 2


@given(
    st.lists(st.tuples(st.integers(1, 40), st.integers(1, 40), st.booleans(), st.booleans()), min_size=2, max_size=2)
)
def test_any_two_flat_pictures_give_the_grey_between(kinds):
    def flat(level, height, width, deep, alpha):
        pixels = np.full((height, width, 3), level * (257 if deep else 1), np.uint16 if deep else np.uint8)
        return Photo(pixels, pixels[..., 0] if alpha else None)

    result = morph(flat(60, *kinds[0]), flat(200, *kinds[1]))
    middle = result.frame(0.5)
    assert np.abs(middle.pixels / (257 if middle.bit_depth == 16 else 1) - 130).max() <= 1.5
    assert kinds[0] == kinds[1] or len(result.notes) > ("The frames tile." in result.notes)


def test_a_sweep_runs_from_one_picture_to_the_other(solved):
    swept = sweep(Reel((solved,), Timing("smooth", 0.5)), silent).pixels
    np.testing.assert_array_equal(swept[:, [0, -1]], np.stack([BRICKS[:, 0], COBBLES[:, -1]], axis=1))


def test_a_pin_off_the_picture_is_refused():
    with pytest.raises(MienError, match="off its picture"):
        morph(BRICKS, COBBLES, settings=MorphSettings(pins=(((0, 0), (500, 5)),)))


def test_every_frame_lies_on_the_path_of_a_known_warp():
    grid = np.dstack(np.indices((128, 128), np.float32)[::-1])
    shift = (5 * np.sin(2 * np.pi * grid[..., ::-1] / 128)).astype(np.float32)

    def at(time):
        back = np.zeros_like(shift)
        for _ in range(15):
            back = cv2.remap(
                np.float32(1 - 2 * time) * shift, grid + back, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_WRAP
            )
        return cv2.remap(COBBLES, grid + back, None, cv2.INTER_CUBIC, borderMode=cv2.BORDER_WRAP)

    solved = morph(at(0), at(1))
    assert min(cv2.PSNR(solved.frame(time).pixels, at(time)) for time in np.linspace(0, 1, 9)[1:-1]) > 32


def test_a_head_grows_steadily(portrait):
    near = cv2.resize(portrait[150:-150, 117:-117], (240, 308), interpolation=cv2.INTER_AREA)
    solved = morph(cv2.resize(portrait, (240, 308), interpolation=cv2.INTER_AREA), near)
    sizes = [np.ptp(find_landmarks(solved.frame(time).pixels)[0][[36, 45], 0]) for time in np.linspace(0, 1, 5)]
    assert sizes == pytest.approx(np.linspace(sizes[0], sizes[-1], 5), rel=0.02)
    assert np.abs(solved.frame(0.002).pixels - solved.ends[0].pixels.astype(int)).mean() < 1


def surface(colour, height, normal=(0.6, 0, 0.8)):
    normals = np.rint(np.broadcast_to(65535 * (0.5 + 0.5 * np.array(normal)), colour.shape)).astype(np.uint16)
    return Material(
        Photo(colour), {"Displacement": Photo(np.dstack([height] * 3), grey=True), "NormalGL": Photo(normals)}
    )


def test_unlike_features_are_handed_over_whole_steadily_and_without_popping():
    noise = np.random.default_rng(0).integers(60, 200, (128, 128, 1), np.uint8).repeat(3, 2)
    flags = [{"Opacity": Photo(np.full_like(noise, level))} for level in (0, 255)]
    for solid in (True, False):
        solved = morph(
            Material(Photo(noise), flags[0]),
            Material(Photo(COBBLES), flags[1]),
            settings=MorphSettings(solid=solid, fluidity=0),
        )
        shares = np.array(
            [solved.frame(time, map_name="Opacity").pixels[..., 0] / 255 for time in np.linspace(0, 1, 49)]
        )
        assert shares.mean(axis=(1, 2)) == pytest.approx(np.linspace(0, 1, 49), abs=0.05)
        assert np.quantile(np.abs(np.diff(shares, axis=0)), 0.999) < 0.6
        assert ((np.abs(shares[24] - 0.5) < 0.3).mean() < 0.1) == solid


def test_the_higher_surface_lies_on_top_and_maps_keep_their_depth():
    ramp = np.rint(np.broadcast_to(np.linspace(0, 65535, 128), (128, 128))).astype(np.uint16)
    noises = np.random.default_rng(0).integers(0, 80, (2, 128, 128, 3), np.uint8)
    solved = morph(
        surface(noises[0], ramp[:, ::-1].copy()),
        surface(noises[1] + np.uint8((170, 0, 0)), ramp),
        settings=MorphSettings(fluidity=0),
    )
    colour, height = (solved.frame(0.5, map_name=name).pixels for name in (None, "Displacement"))
    assert colour[:, :50, 0].mean() + 50 < colour[:, 78:, 0].mean()
    assert (colour.dtype, height.dtype) == (np.uint8, np.uint16)
    assert height[8:-8, 8:-8].min() > 28_000


def test_normals_turn_with_the_warp_and_keep_unit_length():
    """The picture turns 20 degrees anticlockwise, so a normal that leant to the right comes to lean up too."""
    turn, flat = cv2.getRotationMatrix2D((63.5, 63.5), 20, 1), np.zeros((128, 128), np.uint8)
    points = np.indices((3, 3)).reshape(2, -1).T * 30 + 33.5
    pins = tuple((tuple(point), tuple(turn @ (*point, 1))) for point in points)
    after = (0.6 * np.cos(np.radians(20)), 0.6 * np.sin(np.radians(20)), 0.8)
    turned = cv2.warpAffine(COBBLES, turn, (128, 128), borderMode=cv2.BORDER_WRAP)
    solved = morph(
        surface(COBBLES, flat), surface(turned, flat, after), settings=MorphSettings(pins=pins, tileable=False)
    )
    for time in (0.3, 0.7):
        normals = solved.frame(time, map_name="NormalGL").pixels / 32767.5 - 1
        assert np.abs(np.linalg.norm(normals, axis=2) - 1).max() < 1e-3
        assert np.degrees(np.arctan2(normals[..., 1], normals[..., 0]))[44:84, 44:84].mean() == pytest.approx(
            20 * time, abs=2
        )


def test_maps_are_known_by_the_names_of_ambientcg_and_poly_haven(tmp_path):
    names = [
        "Bricks019_1K-PNG_Color",
        "Bricks019_1K-PNG_NormalDX",
        "old_wall_diff_2k",
        "old_wall_nor_gl_2k",
        "old_wall_rough_2k",
        "plain",
    ]
    paths = [tmp_path / f"{name}.png" for name in names]
    for path in paths:
        write_photo(Photo(BRICKS[:16, :16].copy()), path)
    assert grouped(paths) == [paths[:2], paths[2:5], paths[5:]]
    solved = morph(read_material(paths[:2]), read_material(paths[2:5]))
    assert set(solved.maps) == {"NormalGL", "NormalDX"}
    assert "Roughness is left out, as not every material has it." in solved.notes
    np.testing.assert_array_equal(solved.maps["NormalGL"][0].pixels[..., 1], 255 - BRICKS[:16, :16, 1])
    with pytest.raises(MienError, match="both a Color map"):
        read_material([tmp_path])


def test_three_pictures_hold_and_loop_on_a_sheet():
    pictures = [each[:32, :32].copy() for each in (BRICKS, COBBLES, BRICKS[::-1, ::-1])]
    morphs = chain([Material(Photo(each)) for each in pictures], MorphSettings(), silent, closed=True)
    reel = Reel(morphs, Timing(hold=0.5, closed=True))
    cells = sheet(reel, 12, 4, silent).pixels.reshape(3, 32, 4, 32, 3).swapaxes(1, 2)
    for index, picture in enumerate(pictures):
        for cell in (cells[index, 0], cells[index, 1], cells[index - 1, 3]):
            np.testing.assert_array_equal(cell, picture)
        assert (cells[index, 2] != picture).any()


def test_a_dark_and_a_pale_texture_make_no_patchwork():
    rng = np.random.default_rng(0)
    dark, pale = (
        (level + 30 * cv2.GaussianBlur(rng.normal(size=(96, 96)), (0, 0), 1.5))[..., None].repeat(3, 2).astype(np.uint8)
        for level in (50, 200)
    )
    assert morph(dark, pale).frame(0.5).pixels.std() < 1.3 * dark.std()


def test_a_wall_whose_edge_runs_along_a_joint_is_known_to_tile():
    wall = np.random.default_rng(0).integers(148, 153, (128, 128, 3), dtype=np.uint8)
    for row in range(0, 128, 32):
        wall[[row, row + 1]] = 60
    assert morph(wall, wall[:, ::-1], settings=MorphSettings(pin_faces=False)).flow.tiles
    shaded = (wall * np.linspace(0.7, 1, 128)[:, None]).astype(np.uint8)
    assert not morph(shaded, wall, settings=MorphSettings(pin_faces=False)).flow.tiles


@pytest.mark.parametrize("solid", [False, True])
def test_no_colour_from_under_transparency_comes_into_view(solid):
    rows, columns = np.indices((128, 128))
    opaque = np.hypot(rows % 64 - 32, columns % 64 - 32) < 20
    cut_out = Photo(np.where(opaque[..., None], BRICKS, np.uint8((0, 0, 255))), opaque * np.uint8(255))
    frame = morph(cut_out, COBBLES, settings=MorphSettings(solid=solid)).frame(0.5)
    red, _, blue = frame.pixels[frame.alpha > 100].astype(int).T
    assert (blue - red).max() < 30


def test_a_material_is_read_from_a_name_as_a_photo_is(tmp_path):
    for name in ("a_color.png", "a_rough.png"):
        write_photo(Photo(BRICKS), tmp_path / name)
    for paths in (tmp_path, str(tmp_path), [str(path) for path in tmp_path.iterdir()]):
        assert list(read_material(paths).maps) == ["Roughness"]
    with pytest.raises(MienError, match="at least one"):
        read_material([])
