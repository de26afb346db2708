import cv2
import numpy as np
import pytest

from material import log_light, shared
from mien.aging import AgeSettings
from mien.aging.capture import Capture
from mien.aging.expression import expression_in
from mien.aging.likeness import is_someone_else
from mien.aging.model import age_model
from mien.aging.normalised import part
from mien.aging.settings import EFFECTS
from mien.edits import age
from mien.edits.aging import AgeRecipe
from mien.edits.edit import Edit
from mien.edits.renderer import Renderer
from mien.face import anatomy, find_faces
from mien.imaging import Photo, read_photo
from mien.imaging.shapes import Stroke
from mien.progress import silent
from mien_resources import SAMPLE_PORTRAIT, SAMPLE_YOUNG

YOUNG = cv2.resize(read_photo(SAMPLE_YOUNG).pixels, None, fx=0.6, fy=0.6, interpolation=cv2.INTER_AREA)
UNIT, ORIGIN = 150, np.array([375, 367])
NONE = dict.fromkeys(EFFECTS, 0)
TEMPLE, CROWN, NECK, EAR, CLOTH, BACKDROP = (1.2, -0.4), (-0.2, -1.6), (0, 2.2), (1.2, 0.3), (1.4, 3), (1.9, 0)


def near(pixels, place, radius=0.06, unit=UNIT):
    (x, y), reach = np.rint((ORIGIN / UNIT + place) * unit).astype(int), round(radius * unit)
    return pixels[y - reach : y + reach, x - reach : x + reach].astype(float)


@pytest.fixture(scope="module")
def aged():
    renderer = Renderer(Photo(YOUNG))

    def render(years, **settings):
        return renderer.rendered([Edit(AgeRecipe(target=years, settings=AgeSettings(**settings)))])

    return render


def test_hair_greys_steadily_from_the_temples_and_nothing_beside_it_does(aged):
    steps = [aged(years, **NONE | {"hair": 1}) for years in (30, 45, 55, 70, 85)]
    temple, crown = (np.log([near(each, place).mean() for each in steps]) for place in (TEMPLE, CROWN))
    assert (np.diff(temple[:4]) > 0).all()
    assert temple[1] - temple[0] > crown[1] - crown[0] + 0.1
    assert crown[-1] - crown[0] > 0.6
    assert near(steps[-1], CROWN).std() > 8
    for place in (EAR, CLOTH, BACKDROP, NECK, (0, -0.8)):
        assert np.abs(near(steps[-1], place, 0.03) - near(YOUNG, place, 0.03)).mean() < 4, place


def test_a_brush_corrects_what_counts_as_hair_and_spares_the_backdrop():
    def dab(place, subtract):
        return Stroke((tuple(ORIGIN + UNIT * np.array(place)),), 30, subtract)

    lock, pixels = (2.2, -1.5), YOUNG.copy()
    cv2.circle(pixels, (ORIGIN + UNIT * np.array(lock)).astype(int).tolist(), 10, (60, 42, 30), -1)
    recipe = AgeRecipe(
        target=85, hair_marks=(dab(CROWN, True), dab(lock, False)), settings=AgeSettings(**NONE | {"hair": 1})
    )
    result = Renderer(Photo(pixels)).rendered([Edit(recipe)])
    np.testing.assert_array_equal(near(result, CROWN), near(pixels, CROWN))
    assert near(result, lock, 0.03).mean() > near(pixels, lock, 0.03).mean() + 30
    np.testing.assert_array_equal(near(result, (2.2, -1.37), 0.03), near(pixels, (2.2, -1.37), 0.03))


def test_the_hairline_goes_back_only_when_asked(aged):
    kept, thinned = (near(aged(80, **NONE | {"thinning": amount}), (-0.56, -1.03), 0.03) for amount in (0, 1))
    assert AgeSettings().thinning == 0
    assert thinned[..., 0].mean() > kept[..., 0].mean() + 20


def test_the_neck_gets_lines_and_the_jaw_and_the_lids_fall(aged):
    old = aged(75, hair=0)
    before, after = (near(log_light(each), NECK, 0.25) for each in (YOUNG, old))
    assert np.diff(after, axis=0).std() > 1.5 * np.diff(before, axis=0).std()
    moved = (find_faces(old)[0].mesh - find_faces(YOUNG)[0].mesh)[:, 1] / UNIT
    assert moved[list(anatomy.JOWL_OUTLINE)].mean() > 0.015
    assert moved[list(anatomy.UPPER_LIDS)].mean() > moved[list(anatomy.PUPILS)].mean()


def test_going_younger_darkens_grey_hair_and_lifts_the_jaw():
    old = cv2.resize(read_photo(SAMPLE_PORTRAIT).pixels, YOUNG.shape[1::-1], interpolation=cv2.INTER_AREA)
    young = age(old, 30, settings=AgeSettings(present=70)).apply(old)
    assert near(young, CROWN).mean() < 0.6 * near(old, CROWN).mean()
    ageing = AgeRecipe().ageing(Renderer(Photo(old)).underlay(), silent)
    x, y = (ageing.face_skin.face.mesh[anatomy.JOWL_OUTLINE[1], :2] - ageing.box[:2]).astype(int)
    assert ageing.moves_at(30, AgeSettings(present=70))[y, x, 1] < -0.02 * UNIT


@pytest.mark.parametrize("number", ["011", "089"])
def test_the_far_side_of_a_turned_face_is_not_torn(number):
    ageing = AgeRecipe().ageing(Renderer(read_photo(shared(f"wild/{number}.jpg"))).underlay(), silent)
    face = ageing.face_skin.face
    assert np.abs(np.diff(ageing.moves_at(70, AgeSettings())[..., 0], axis=1)).max() < 0.6
    nose = ageing.in_picture(part(age_model().mesh, anatomy.NOSE))
    ridge = (face.mesh[[6, 197, 195, 5, 4], :2] - ageing.box[:2]) * len(nose) / ageing.box.height
    assert (nose[tuple(ridge.astype(int).T[::-1])] > 0.9).all()


def test_a_headscarf_is_not_greyed():
    pixels = read_photo(shared("wild/090.jpg")).pixels
    assert not age(pixels, 80, settings=AgeSettings(**NONE | {"hair": 1}))


def test_what_covers_the_face_is_left_alone():
    mesh, cover = find_faces(YOUNG)[0].mesh, np.zeros(YOUNG.shape[:2], np.uint8)
    cv2.fillPoly(cover, [mesh[[anatomy.MID_NOSE, *anatomy.IBUG[2:15]], :2].astype(np.int32)], 1)
    masked = np.where(cover[..., None] > 0, np.uint8((140, 190, 225)), YOUNG)
    change = np.abs(age(masked, 75).apply(masked).astype(int) - masked).max(axis=2)
    assert (change[cv2.erode(cover, np.ones((13, 13))) > 0] > 8).mean() < 0.03
    assert near(change, (0, -0.7), 0.2).max() > 8


@pytest.mark.parametrize("hue", [(1, 1, 1), (1, 0.87, 0.68)])
def test_a_toned_print_keeps_its_one_hue(hue):
    print_ = np.rint(YOUNG.mean(axis=2, keepdims=True) * hue).astype(np.uint8)
    old = age(print_, 80).apply(print_).astype(float)
    assert np.abs(old - old[..., :1] * hue).max() <= (2 if hue[1] < 1 else 0)
    assert near(old, CROWN).mean() > 1.5 * near(print_, CROWN).mean()


def test_new_relief_takes_the_photos_light_and_blur():
    def capture(pixels):
        return Capture.of(expression_in(pixels), age_model().mesh)

    ramp = np.clip(1 + (np.arange(YOUNG.shape[1]) - ORIGIN[0]) / 400, 0.3, 1.15)[:, None]
    plain, soft, from_right = map(
        capture, (YOUNG, cv2.GaussianBlur(YOUNG, (0, 0), 1.5), (YOUNG * ramp * 0.85).astype(np.uint8))
    )
    assert soft.blur > plain.blur + 0.8
    assert abs(plain.side_light) < 0.2 < from_right.side_light
    groove = np.zeros((40, 41), np.float32)
    groove[:, 19:22] = -1
    lit = from_right.matched(groove)
    assert lit[20, 16] > lit[20, 24]  # The wall on the left faces a lamp on the right.


def test_two_people_get_different_foreheads():
    def lines(pixels):
        old = age(pixels, 75, settings=AgeSettings(**NONE | {"wrinkles": 1})).apply(pixels)
        added = log_light(old) - log_light(pixels)
        return near(added - cv2.GaussianBlur(added, (0, 0), 4), (0, -0.7), 0.2).ravel()

    assert np.corrcoef(lines(YOUNG), lines(YOUNG // 8 * 7))[0, 1] < 0.6


def test_an_expression_of_someone_else_is_told():
    own, smile, other = (
        expression_in(read_photo(shared(f"london/{name}.jpg")).pixels)
        for name in ("neutral/001_03", "smiling/001_08", "smiling/042_08")
    )
    assert not is_someone_else(own, smile)
    assert is_someone_else(own, other)
    with pytest.warns(UserWarning, match="expression 1: it seems to show someone else"):
        age(
            read_photo(shared("london/neutral/042_03.jpg")).pixels,
            31,
            expressions=[read_photo(shared("london/smiling/001_08.jpg")).pixels],
        )


def test_skin_near_white_darkens_without_turning_grey():
    bright = cv2.convertScaleAbs(YOUNG, alpha=1.22)
    old = age(bright, 75, settings=AgeSettings(hair=0, sagging=0, lips=0)).apply(bright).astype(float)
    creased = (bright[..., 0] > 250) & (bright[..., 2] < 220) & (bright[..., 1] - old[..., 1] > 15)
    red, _, blue = (1 - old[creased] / bright[creased]).mean(axis=0)
    assert creased.sum() > 500
    assert red < 0.5 * blue


def test_thinner_lips_do_not_stretch_the_chin_into_streaks():
    ageing = AgeRecipe().ageing(Renderer(Photo(YOUNG)).underlay(), silent)
    down = ageing.moves_at(85, AgeSettings(sagging=0))[..., 1]
    (x, top), (_, bottom) = (ageing.face_skin.face.mesh[[17, anatomy.CHIN], :2] - ageing.box[:2]).astype(int)
    assert down[top, x] < -0.02 * UNIT
    assert np.diff(down[top:bottom, x]).max() < 0.25
