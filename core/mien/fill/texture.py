"""A picture as a stationary texture: its lighting taken out, and its colours decorrelated and scaled."""

from dataclasses import dataclass

import numpy as np

from mien.imaging.arrays import Floats, Mask
from mien.imaging.planes import blurred, resized, shape_within

# Keeps black from being divided by, as a share of white.
_LIFT = 0.1
_FLAT = 1e-3
_LIGHTING_SIDE = 48


def lighting(rgb: Floats, known: Mask) -> Floats:
    """The slow change of brightness and colour across a picture, on a small grid; ``unlit`` and ``relit`` use it.

    It is a plane fitted round each place. A local mean would level off inside a hole, where the light goes on changing.
    """
    shape = shape_within(known.shape, _LIGHTING_SIDE)
    weight = resized(known.astype(np.float32), shape)
    values = resized(rgb * known[..., None], shape)
    terms = np.dstack([np.ones(shape), *(np.indices(shape) / max(shape))]).astype(np.float32)
    sigma = 0.3 * max(shape)
    moments = np.stack([blurred(terms * (terms[..., row] * weight)[..., None], sigma) for row in range(3)], axis=2)
    sums = np.stack([blurred(values * terms[..., row, None], sigma) for row in range(3)], axis=2)
    stiffness = np.diag([1e-6, 1e-3, 1e-3]) * (moments[..., :1, :1] + 1e-6)
    light = np.einsum("yxk,yxkc->yxc", terms, np.linalg.solve(moments + stiffness, sums))
    return np.asarray(light.clip(0, 1) + _LIFT, np.float32)


def unlit(rgb: Floats, light: Floats) -> Floats:
    return np.asarray((rgb + _LIFT) / resized(light, rgb.shape) * light.mean(axis=(0, 1)))


def relit(even: Floats, light: Floats) -> Floats:
    return np.asarray(even * resized(light / light.mean(axis=(0, 1)), even.shape) - _LIFT)


@dataclass(frozen=True, eq=False)
class Palette:
    mean: Floats
    axes: Floats
    """(components, 3): the principal directions of colour, each as long as the spread along it."""

    @staticmethod
    def of(colours: Floats) -> "Palette":
        """From (count, 3) colours. Grey has one component, and a flat colour none."""
        colours = colours[:: len(colours) // 50_000 + 1].astype(float)
        variances, directions = np.linalg.eigh(np.cov(colours.T, bias=True))
        spreads = np.sqrt(variances.clip(0))[::-1]
        axes = (directions.T[::-1] * spreads[:, None])[spreads > _FLAT]
        return Palette(
            colours.mean(axis=0).astype(np.float32),
            (axes * np.sign(axes.sum(axis=1, keepdims=True) + 1e-12)).astype(np.float32),
        )

    def planes(self, rgb: Floats) -> Floats:
        """(components, height, width), each of zero mean and unit variance."""
        return np.ascontiguousarray(np.moveaxis((rgb - self.mean) @ np.linalg.pinv(self.axes), 2, 0))

    def colours(self, planes: Floats) -> Floats:
        return np.asarray(np.moveaxis(planes, 0, 2) @ self.axes + self.mean, np.float32)
