"""Mixes two warped textures so that each place shows one of them, in colours that make them one material."""

from dataclasses import dataclass

import cv2
import numpy as np

from mien.imaging.arrays import Floats
from mien.imaging.colour import brightness
from mien.imaging.planes import multiplied, smoothstep
from mien.morph.channels import smoothed
from mien.morph.handover import HALF_TRANSITION

# How far each picture's hues and contrast are drawn to the other's as that takes over, by how well the two correlate.
# Bricks that turn into cobbles should change colour together, but grass that grows over paving should stay green.
_CORRELATIONS, _HARMONIES = (0.15, 0.45), (0.3, 0.9)
# Added to each variance of colour, so that a grey or a plain picture's noise is not raised to the other's contrast.
_LEAST_VARIANCE = 4e-4
# Where the pictures correlate above these values their features are partners, and merge instead.
_PARTNERS = (0.55, 0.85)


@dataclass(frozen=True, eq=False)
class Solidity:
    """What a solid morph knows of its middle frame."""

    planes: Floats
    """(height, width, 3): each place's transition time, how surely its features are partners, and their correlation."""
    means: Floats
    """Each picture's mean colour."""
    transport: Floats
    """The matrix that gives the first picture's colours the second's covariance, moving them least."""
    harmony: float

    @staticmethod
    def of(times: Floats, colours: list[Floats], tiles: bool) -> "Solidity":
        """``colours`` are the two pictures as the middle frame has them, at the size of ``times``."""
        first, second = (light - smoothed(light, 5, tiles) for light in map(brightness, colours))
        shared, own, other = (
            smoothed(each, max(times.shape) / 24, tiles) for each in (first * second, first**2, second**2)
        )
        # Two plain places have nothing that could show through.
        likeness = np.clip((shared + 2e-5) / (np.sqrt(own * other) + 2e-5), _PARTNERS[0], 1)
        correlation = shared.mean() / np.sqrt(own.mean() * other.mean() + 1e-12)
        harmony = float(np.interp(correlation, _CORRELATIONS, _HARMONIES))
        samples = [each[::2, ::2].reshape(-1, 3).astype(float) for each in colours]
        start, goal = (np.cov(each.T, bias=True) + _LEAST_VARIANCE * np.eye(3) for each in samples)
        root, inverse_root = _power(start, 0.5), _power(start, -0.5)
        transport = inverse_root @ _power(root @ goal @ root, 0.5) @ inverse_root
        return Solidity(
            cv2.merge([times, smoothstep(likeness, *_PARTNERS), likeness]),
            np.array([each.mean(axis=0) for each in samples]),
            transport,
            harmony,
        )

    @staticmethod
    def shares(planes: Floats, time: float) -> Floats:
        """The second picture's share at each place of a frame, given ``planes`` as that frame has them."""
        times, partners, _ = cv2.split(planes)
        handed = smoothstep(times, time + HALF_TRANSITION, time - HALF_TRANSITION)
        return np.asarray(handed + partners * (np.float32(time) - handed))

    def harmonised(self, colour: Floats, end: int, time: float) -> Floats:
        """One picture, drawn towards the other by as much as that has taken over."""
        share = self.harmony * (1 - time if end else time)
        matrix = (1 - share) * np.eye(3) + share * (np.linalg.inv(self.transport) if end else self.transport)
        gap = self.means[1 - end] - self.means[end]
        # Brightness is always shared in full, or a dark and a pale picture would make a patchwork.
        lighter = float(brightness(gap.reshape(1, 1, 3).astype(np.float32))[0, 0])
        mean = self.means[end] + share * (gap - lighter) + (1 - time if end else time) * lighter
        return cv2.transform(colour, np.column_stack([matrix, mean - matrix @ self.means[end]]))

    def mixed(self, first: Floats, second: Floats, planes: Floats, shares: Floats, time: float) -> Floats:
        """Two harmonised pictures by ``shares`` of the second, with the contrast that merging partners cancel."""
        gain = cv2.pow(1 - 2 * (1 - planes[..., 2]) * shares * (1 - shares), -0.5)
        mean = np.append((1 - time) * self.means[0] + time * self.means[1], 0)
        return cv2.add(multiplied(cv2.subtract(cv2.blendLinear(second, first, shares, 1 - shares), mean), gain), mean)


def _power(symmetric: Floats, exponent: float) -> Floats:
    values, vectors = np.linalg.eigh(symmetric)
    return np.asarray(vectors * values**exponent @ vectors.T)
