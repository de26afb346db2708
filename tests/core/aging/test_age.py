import cv2
import numpy as np
import pytest

from material import YOUNG_FACE, crease, log_light, planted, shared
from mien import MienError
from mien.aging import AgeSettings
from mien.aging.face_choice import chosen_face, largest_face_skin
from mien.aging.settings import EFFECTS
from mien.aging.timelapse import passing_years
from mien.edits import age
from mien.edits.aging import AgeRecipe
from mien.edits.edit import Edit
from mien.edits.healing import HealRecipe
from mien.edits.renderer import Renderer
from mien.face import Face, anatomy
from mien.imaging import Photo, read_photo
from mien.imaging.box import Box
from mien.imaging.shapes import Stroke
from mien.progress import silent

YOUNG = read_photo(YOUNG_FACE).pixels
NONE = dict.fromkeys(EFFECTS, 0)


@pytest.fixture(scope="module")
def renderer():
    return Renderer(Photo(YOUNG))


@pytest.fixture(scope="module")
def mesh():
    return largest_face_skin(YOUNG).face.mesh


def aged(renderer, years, strength=1, **settings):
    return renderer.rendered([Edit(AgeRecipe(target=years, settings=AgeSettings(**settings)), strength)])


def lines(pixels, mesh):
    light = log_light(pixels)
    return (cv2.GaussianBlur(light, (0, 0), 1.5) - cv2.GaussianBlur(light, (0, 0), 7))[
        Box.around(mesh[[69, 299, 10], :2]).slices
    ].std()


def test_lines_deepen_steadily_from_none_at_the_present(renderer, mesh):
    np.testing.assert_array_equal(aged(renderer, 30), YOUNG)
    depths = [lines(aged(renderer, years), mesh) for years in (30, 40, 55, 70, 85)]
    assert (np.diff(depths) > 0).all()
    assert depths[3] > 1.5 * depths[0]


def test_twenty_years_from_fifty_change_a_face_as_much_as_from_thirty(renderer):
    early, late = (np.abs(aged(renderer, now + 20, present=now, hair=0).astype(int) - YOUNG).mean() for now in (30, 50))
    assert late > 0.95 * early


def test_a_crease_on_one_side_of_an_expression_appears_there_alone(mesh):
    def fold(at):
        x, y = mesh[at, :2]
        shape = YOUNG.shape[:2]
        return np.roll(crease(shape, 75, 3, 0.25, 45), (round(y) - shape[0] // 2, round(x) - shape[1] // 2), (0, 1))

    still = AgeSettings(sagging=0, lips=0, hair=0)
    plain, own = (
        age(YOUNG, 70, settings=still, expressions=each).apply(YOUNG) for each in ([], [planted(YOUNG, fold(50))])
    )
    there, opposite = (
        ((log_light(own) - log_light(plain)) * fold(at)).sum() / (fold(at) ** 2).sum() for at in (50, 280)
    )
    assert there > 0.5
    assert abs(opposite) < 0.1


@pytest.mark.parametrize("effect", EFFECTS)
def test_each_effect_has_its_own_strength(renderer, effect):
    np.testing.assert_array_equal(aged(renderer, 80, **NONE), YOUNG)
    assert (aged(renderer, 80, **NONE | {effect: 1}) != YOUNG).any()


@pytest.mark.parametrize("name", [None, "older/114.jpg"])
def test_irises_teeth_glasses_and_background_stay(name):
    pixels = read_photo(shared(name)).pixels if name else YOUNG
    face_skin, changed = largest_face_skin(pixels), age(pixels, 85).mask(pixels.shape)
    mesh, frame, whole = face_skin.face.mesh[:, :2], face_skin.frame, Box.of_shape(pixels.shape)
    assert changed.sum() > 2 * face_skin.face.pupil_distance**2
    for x, y in np.rint([mesh[468], mesh[473], mesh[469], *([mesh[[13, 14]].mean(axis=0)] if name else [])]).astype(
        int
    ):
        assert not changed[y - 2 : y + 3, x - 2 : x + 3].any()
    assert not changed[frame.restored(face_skin.frames & frame.hull(anatomy.OUTLINE), whole) > 0.9].any()
    assert not changed[-30:, :30].any()
    assert not changed[-30:, -30:].any()


@pytest.mark.parametrize("tone", [(1, 1, 1), (0.42, 0.34, 0.3)])
def test_a_skin_tone_keeps_its_colour(tone):
    pixels = (YOUNG * tone).astype(np.uint8)
    change = age(pixels, 75, settings=AgeSettings(hair=0))
    before, after = (each[change.mask(pixels.shape)].mean(axis=0) for each in (pixels, change.apply(pixels)))
    assert after / after.sum() == pytest.approx(before / before.sum(), abs=0.01)
    assert after.sum() == pytest.approx(before.sum(), rel=0.08)


def test_a_younger_age_softens_wrinkles(portrait, face):
    assert lines(age(portrait, 40, settings=AgeSettings(present=70)).apply(portrait), face.mesh) < 0.7 * lines(
        portrait, face.mesh
    )


def test_the_years_pass_without_flicker(renderer):
    head_at = AgeRecipe(target=60, settings=AgeSettings(present=54)).heads(renderer.underlay(), silent)
    frames = np.array([frame.pixels[::4, ::4] for frame in passing_years(head_at, 54, 60, None, silent)], int)
    assert np.abs(np.diff(frames, 2, axis=0)).mean() < 0.3
    assert np.abs(frames[-1] - frames[0]).max() > 5


def test_unfit_faces_are_refused(face):
    from scipy.spatial.transform import Rotation

    turned = Face(Rotation.from_euler("y", 50, degrees=True).apply(face.mesh))
    for faces, cause in (([], "no face"), ([Face(face.mesh / 10)], "too small"), ([turned], "turned")):
        with pytest.raises(MienError, match=cause):
            chosen_face(faces, None)
    beside = Face(face.mesh / 2 + 2000)
    assert chosen_face([face, beside], (2200, 2300)) is beside


def test_half_strength_moves_an_edge_half_way_and_does_not_double_it(renderer):
    moves = NONE | {"lips": 2}
    half, halved = aged(renderer, 60, 0.5, **moves), aged(renderer, 60, **NONE | {"lips": 1})
    faded = (YOUNG.astype(int) + aged(renderer, 60, **moves)) // 2
    assert np.abs(half.astype(int) - halved).max() <= 1
    assert np.abs(faded - halved).max() > 8


def test_an_edit_beneath_does_not_redraw_the_wrinkles_elsewhere(renderer, mesh):
    heal = Edit(HealRecipe(selection=(Stroke((tuple(mesh[199, :2]),), 20),)))
    over_heal, alone = renderer.rendered([heal, Edit(AgeRecipe())]), aged(renderer, 70)
    forehead = Box.around(mesh[[69, 299, 10], :2]).slices
    assert np.abs(over_heal[forehead].astype(int) - alone[forehead]).mean() < 0.5
