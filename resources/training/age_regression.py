"""Regresses the look and the shape of a face on age, holding sex, studio, smile and pose still.

A mesh places folds only roughly, so a plain mean blurs them away. As in Kemelmacher-Shlizerman and others' age
progression, each face is therefore moved by optical flow onto what the regression expects of it, and the regression is
fitted again.
"""

from typing import NamedTuple

import numpy as np

from mien.aging.typical import GRID, Portrait, flow, pulled
from mien.imaging.arrays import Floats
from mien.imaging.colour import brightness
from mien.imaging.compiled import in_parallel
from mien.imaging.planes import multiplied

ROUNDS = 3


class Traits(NamedTuple):
    """What the regression knows of a photo."""

    age: float
    is_male: float
    in_studio: float
    """From the London set, whose light differs from the rest's."""
    smile: float
    lip_gap: float
    pitch: float


# In photos. The studio's people are the young ones, so controlling for it fully would throw much of the signal away.
RIDGE = Traits(age=1, is_male=4, in_studio=40, smile=4, lip_gap=4, pitch=4)


class Design:
    """The photos' traits in standard deviations, after a constant."""

    def __init__(self, everyone: list[Traits]) -> None:
        self.mean, self.spread = Traits(*np.mean(everyone, axis=0)), Traits(*np.std(everyone, axis=0))
        self.rows = np.array([self.row(each) for each in everyone])
        self.ridge = np.diag([0.01, *RIDGE]).astype(np.float32)

    def row(self, traits: Traits) -> Floats:
        return np.asarray([1, *np.subtract(traits, self.mean) / self.spread], np.float32)

    def expected(self, terms: Floats, **traits: float) -> Floats:
        """What fitted ``terms`` give for the mean photo with some traits changed."""
        return np.tensordot(self.row(self.mean._replace(**traits)), terms, 1)

    def slope(self, terms: Floats, trait: str) -> Floats:
        return np.asarray(terms[1 + Traits._fields.index(trait)] / getattr(self.spread, trait))

    def fitted(self, values: Floats) -> Floats:
        """The terms for any values that every photo has."""
        return np.tensordot(np.linalg.solve(self.rows.T @ self.rows + self.ridge, self.rows.T), values, 1)

    def fitted_where_shown(self, planes: list[Floats], shown: list[Floats]) -> Floats:
        """The symmetric (terms, *GRID, channels), each pixel's from the photos that show it."""
        count, terms, half = *self.rows.shape, GRID[1] // 2

        def folded(plane: Floats) -> Floats:
            return np.asarray((plane[:, :half] + plane[:, : half - 1 : -1]).ravel() / 2)

        squares = (self.rows[:, :, None] * self.rows[:, None]).reshape(count, -1)
        normal = (np.array([folded(each) for each in shown]).T @ squares).reshape(-1, terms, terms) + self.ridge
        sums = self.rows.T @ np.array([folded(multiplied(*pair)) for pair in zip(planes, shown, strict=True)])
        solved = np.linalg.solve(normal, sums.reshape(terms, len(normal), -1).swapaxes(0, 1))
        left = solved.swapaxes(0, 1).reshape(terms, GRID[0], half, -1)
        return np.concatenate([left, left[:, :, ::-1]], axis=2)


def aligned(portraits: list[Portrait], design: Design) -> list[Portrait]:
    """The portraits, each moved so that its folds lie on those of the typical face of its age."""
    lights, shown = [brightness(each.relative) for each in portraits], [each.shown for each in portraits]
    flows = [np.zeros((*GRID, 2), np.float32)] * len(portraits)
    for _ in range(ROUNDS):
        terms = design.fitted_where_shown(
            [pulled(*pair)[..., None] for pair in zip(lights, flows, strict=True)],
            [pulled(*pair).clip(0, 1) for pair in zip(shown, flows, strict=True)],
        )[..., 0]

        def flow_of(index: int, terms: Floats = terms) -> Floats:
            expected = np.tensordot(design.rows[index], terms, 1)
            return flow(expected, expected + shown[index] * (lights[index] - expected), shown[index])

        flows = in_parallel(flow_of, range(len(portraits)))
    return [
        Portrait(pulled(each.relative, along), pulled(each.shown, along).clip(0, 1))
        for each, along in zip(portraits, flows, strict=True)
    ]
