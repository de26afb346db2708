from dataclasses import dataclass, replace

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from material import UNIT, YOUNG_FACE, crease, planted, skin, spot
from mien import CancelledError
from mien.aging import AgeSettings
from mien.edits.aging import AgeRecipe
from mien.edits.edit import Edit
from mien.edits.filling import FillRecipe
from mien.edits.healing import HealRecipe
from mien.edits.recipe import Recipe
from mien.edits.renderer import Renderer
from mien.edits.retouching import RetouchRecipe
from mien.edits.stack import composited, composited_alpha, layers_of, where_different
from mien.fill import FillSettings
from mien.imaging import Change, Photo, read_photo
from mien.imaging.box import Box
from mien.imaging.change import Patch
from mien.imaging.shapes import Polygon, Stroke, rasterised
from mien.progress import silent
from mien.project.document import State
from mien.project.storage import open_project, save_project
from mien.project.workspace import PhotoWork, Workspace
from mien.retouch import RetouchSettings, retouch

NOISE = Photo(np.random.default_rng(0).integers(0, 256, (60, 60, 3), dtype=np.uint8))


@dataclass(frozen=True, kw_only=True)
class Clone(Recipe):
    """Copies one square onto another, so that it reads where it does not write."""

    KIND, title = "clone", "Clone"
    origin: tuple[int, int]
    goal: tuple[int, int]

    def make(self, picture, strength, progress):
        progress(0)
        origin, goal = (Box(0, 0, 12, 12).moved(*corner) for corner in (self.origin, self.goal))
        return Change(Patch.between(picture[goal.slices], picture[origin.slices], goal))


def afresh(source, edits):
    """Each visible recipe made on the whole picture so far, with nothing remembered."""
    pixels, faces = source.pixels, Renderer(source).faces
    for edit in (edit for edit in edits if not edit.hidden):
        picture = WholePicture(pixels, source.pixels, faces)
        made, applied = (edit.strength, 1) if edit.recipe.MOVES_PIXELS else (1, edit.strength)
        pixels = edit.recipe.make(picture, made, silent).apply(pixels, applied)
    return pixels


class WholePicture:
    def __init__(self, pixels, source, faces):
        self.pixels, self.source, self.faces, self.shape, self.dtype = pixels, source, faces, pixels.shape, pixels.dtype

    def __getitem__(self, part):
        return self.pixels[part]

    def alpha(self):
        return None

    def remembered(self, step, key, compute):
        return compute()


def disturbed(state, rng, new_recipe):
    """One random thing that a person can do in History."""
    move = rng.choice(["add", "hide", "weaken", "change", "move", "delete"], p=[0.2, 0.25, 0.15, 0.15, 0.15, 0.1])
    if move == "add" or not state.edits:
        return state.with_edit(Edit(new_recipe(rng)))
    edit = state.edits[rng.integers(len(state.edits))]
    return {
        "hide": lambda: state.with_edit(replace(edit, hidden=not edit.hidden)),
        "weaken": lambda: state.with_edit(replace(edit, strength=float(rng.choice([0, 0.3, 0.7, 1])))),
        "change": lambda: state.with_edit(replace(edit, recipe=new_recipe(rng))),
        "move": lambda: state.with_edit_at(edit, rng.integers(len(state.edits))),
        "delete": lambda: state.without(edit),
    }[move]()


def histories(renderer, state, rng, new_recipe, length):
    """States that are up to date, with undo and unfinished remaking mixed in."""
    past = [state]
    for _ in range(length):
        state = past[rng.integers(len(past))] if rng.random() < 0.15 else disturbed(state, rng, new_recipe)
        if rng.random() < 0.7:
            state = replace(state, edits=renderer.up_to_date(state.edits))
            yield state
        past.append(state)


def random_clone(rng):
    origin, goal = map(tuple, rng.integers(0, 48, (2, 2)).tolist())
    return Clone(origin=origin, goal=goal)


@given(st.integers(0, 2**32))
def test_any_history_of_overlapping_edits_looks_as_if_made_afresh(seed):
    rng, shown, preview = np.random.default_rng(seed), [], NOISE.pixels.copy()
    start = State(tuple(Edit(random_clone(rng)) for _ in range(8)))
    for state in histories(Renderer(NOISE), start, rng, random_clone, 30):
        box, shown = where_different(shown, layers_of(state.edits)), layers_of(state.edits)
        preview[box.slices] = composited(NOISE.pixels, shown, box)
        np.testing.assert_array_equal(preview, afresh(NOISE, state.edits))


def random_recipe(rng):
    """One of the real kinds, on the forehead of the sample at a quarter of its size."""
    x, y, seed = float(rng.integers(120, 180)), float(rng.integers(95, 125)), int(rng.integers(3))
    square = Polygon(((x - 25, y - 15), (x + 25, y - 15), (x + 25, y + 15), (x - 25, y + 15)))
    return [
        RetouchRecipe(selection=(square,), settings=RetouchSettings(sensitivity=0.9, seed=seed)),
        RetouchRecipe(),
        HealRecipe(selection=(Stroke(((x, y),), 4),)),
        FillRecipe(selection=(Stroke(((x, y),), 8),), settings=FillSettings(kernel="empirical", seed=seed)),
    ][rng.integers(4)]


@pytest.mark.parametrize("seed", range(3))
def test_a_history_of_real_edits_looks_as_if_made_afresh_even_through_a_save(seed, tmp_path):
    pixels = read_photo(YOUNG_FACE).pixels
    source, rng = Photo(cv2.resize(pixels, (300, 384), interpolation=cv2.INTER_AREA)), np.random.default_rng(seed)
    recipes = [random_recipe(rng) for _ in range(4)]
    recipes.insert(seed, AgeRecipe(target=80, settings=AgeSettings(seed=seed)))
    *_, middle, last = histories(Renderer(source), State(tuple(map(Edit, recipes))), rng, random_recipe, 7)
    for state in (middle, last):
        np.testing.assert_array_equal(composited(source.pixels, layers_of(state.edits)), afresh(source, state.edits))

    unfinished = last.with_edit(replace(last.edits[0], hidden=not last.edits[0].hidden))
    save_project(Workspace(PhotoWork(source, "a", None, unfinished)), tmp_path / "a.mien")
    opened = open_project(tmp_path / "a.mien").photo.state.edits
    np.testing.assert_array_equal(Renderer(source).rendered(opened), afresh(source, unfinished.edits))


def test_only_the_edits_that_read_a_changed_pixel_are_made_again():
    renderer = Renderer(NOISE)
    recipes = [
        Clone(origin=(48, 48), goal=(20, 20)),
        Clone(origin=(25, 25), goal=(48, 0)),  # It reads the first,
        Clone(origin=(0, 0), goal=(40, 40)),  # this one reads on both sides of it,
        Clone(origin=(48, 0), goal=(0, 48)),  # and this one reads the second.
    ]
    before = renderer.up_to_date([Edit(recipe) for recipe in recipes])
    after = renderer.up_to_date([replace(before[0], hidden=True), *before[1:]])
    assert [new.result.change is old.result.change for new, old in zip(after, before, strict=True)] == [
        True,
        False,
        True,
        False,
    ]


def test_remaking_reports_progress_and_can_be_cancelled():
    edits, shares = [Edit(Clone(origin=(index, 0), goal=(index + 5, 0))) for index in range(4)], []

    def cancel_half_way(share):
        shares.append(share)
        if share >= 0.5:
            raise CancelledError

    with pytest.raises(CancelledError):
        Renderer(NOISE).up_to_date(edits, cancel_half_way)
    assert shares == [0, 0.25, 0.5]


def test_the_recipe_and_the_library_call_give_one_result():
    pixels, settings = planted(skin(), crease() + spot()), RetouchSettings(pupil_distance=UNIT)
    selection, heal, keep = Polygon(((9, 9), (250, 9), (250, 210))), Stroke(((40, 170),), 9), Stroke(((150, 110),), 9)
    recipe = RetouchRecipe(selection=(selection,), marks=(heal, replace(keep, subtract=True)), settings=settings)
    masks = [rasterised([shape], pixels.shape) for shape in (selection, heal, keep)]
    expected = retouch(pixels, masks[0], heal=masks[1], keep=masks[2], settings=settings).apply(pixels)
    np.testing.assert_array_equal(Renderer(Photo(pixels)).rendered([Edit(recipe)]), expected)


def test_a_fill_is_made_again_when_only_the_alpha_beneath_it_changes():
    alpha = np.full((80, 80), 255, np.uint8)
    alpha[30:40, 30:40] = 0
    renderer = Renderer(Photo(np.full((80, 80, 3), 200, np.uint8), alpha))
    recipe = FillRecipe(selection=(Stroke(((35, 35),), 12),))
    lower, upper = renderer.up_to_date([Edit(recipe), Edit(replace(recipe, settings=FillSettings(seed=1)))])
    layers = layers_of(renderer.up_to_date([replace(lower, hidden=True), upper]))
    assert composited_alpha(alpha, layers).min() == 255
