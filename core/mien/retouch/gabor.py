"""The Gabor bank: the largest response and the orientation field (Batool and Chellappa, eqs. 1 to 4)."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from mien.imaging.arrays import Floats
from mien.imaging.compiled import in_parallel, kernel

# The paper uses 180 angles. Each costs an FFT, and at this spacing the responses of neighbours already overlap.
ANGLES = 16
# The filter's shape, in widths of the crease that it fits. A width is the sigma of a crease's Gaussian profile.
_ACROSS = 1.5
_ALONG = 5.0
_WAVELENGTH = 6.0
# The filter's transform is tabulated with this many samples to a standard deviation, and cut off where it is
# negligible: at the tail on either side of zero, and at the span across, which also holds the carrier's peak.
_TABLE = 128
_TAIL, _SPAN = 3.5, 8.9


@dataclass(frozen=True, eq=False)
class Ridges:
    """The Gabor bank's output, as planes of the input's shape."""

    depth: Floats
    """The largest response, as the depth of the crease that would give it."""
    angle: Floats
    """The direction of the line that gave it: radians from +x towards +y, 0 to pi."""
    roughness: Floats
    """The weakest amplitude over the angles. Pores and stubble raise it; a line does not."""


def gabor_ridges(light: Floats, width: float, *, edge_penalty: float = 0.0, pale_weight: float = 0.0) -> Ridges:
    """Filter a plane for dark lines ``width`` pixels wide.

    The paper's bank is the default. ``edge_penalty`` subtracts that share of the odd response, which tells a mere
    step in shading from a valley, and ``pale_weight`` lets pale lines, such as scars, respond too.
    """
    rows, columns = light.shape
    margin = int(2.5 * _ALONG * width)
    below, beside = (cv2.getOptimalDFTSize(side + 2 * margin) - side - margin for side in (rows, columns))
    padded = cv2.copyMakeBorder(light - light.mean(), margin, below, margin, beside, cv2.BORDER_REFLECT)
    spectrum = cv2.dft(padded, flags=cv2.DFT_COMPLEX_OUTPUT)
    profiles = _profiles(_gain(width) / padded.size)
    downs, rights = (2 * np.pi * width * _TABLE * np.fft.fftfreq(side) for side in padded.shape)

    def best_of(angles: Floats) -> Floats:
        filtered, response = np.empty_like(spectrum), np.empty_like(spectrum)
        found = np.zeros((3, rows, padded.shape[1]), np.float32)
        found[2] = 1e9
        for angle in angles:
            cosine, sine = np.cos(angle), np.sin(angle)
            along = _ALONG * np.r_[sine * downs, cosine * rights]
            across = np.r_[_ACROSS * cosine * downs + _TAIL * _TABLE, -_ACROSS * sine * rights]
            filtered[:] = 0
            _filter(spectrum, along.astype(np.float32), across.astype(np.float32), *profiles, filtered)
            cv2.idft(filtered, response)
            weights = np.array([angle, edge_penalty, pale_weight], np.float32)
            _keep_best(response[margin:].reshape(-1), *weights, *found.reshape(3, -1))
        return found[..., margin : margin + columns]

    first, second = in_parallel(best_of, np.split(np.arange(ANGLES) * np.pi / ANGLES, 2))
    angle = np.where(first[0] >= second[0], first[1], second[1])
    return Ridges(np.maximum(first[0], second[0]), angle, np.sqrt(np.minimum(first[2], second[2])))


def _gain(width: float) -> float:
    """The factor that gives a response of 1 to a crease of depth 1 and this width in pixels."""
    spread, carrier = _ACROSS * width, 2 * np.pi / (_WAVELENGTH * width)
    joint = (spread * width) ** 2 / (spread**2 + width**2)
    carrier_term = np.exp(-0.5 * joint * carrier**2)
    zero_mean_term = np.exp(-0.5 * (spread * carrier) ** 2)
    response = np.sqrt(joint) / spread * (carrier_term - zero_mean_term)
    return float(-1 / response)


def _profiles(gain: float) -> tuple[Floats, Floats]:
    """The transform of a zero-mean complex Gabor kernel is a profile along times one across. These are their tables."""
    samples = (np.arange(_TABLE * 9, dtype=np.float32) + 0.5) / _TABLE
    shift = 2 * math.pi * _ACROSS / _WAVELENGTH
    across = samples - _TAIL
    crosswise = np.exp(-0.5 * (across - shift) ** 2) - np.exp(-0.5 * (across**2 + shift**2))
    return np.exp(-0.5 * samples**2), gain * crosswise


@kernel
def _filter(
    spectrum: Floats, along: Floats, across: Floats, lengthwise: Floats, crosswise: Floats, filtered: Floats
) -> None:
    """Multiply a (rows, columns, 2) spectrum by the two profiles.

    A frequency's place in each table is the sum of two terms of ``along`` or ``across``: its row's, and its column's,
    which come after those of all the rows.
    """
    rows, columns, _ = spectrum.shape
    for row in range(rows):
        for column in range(columns):
            first = abs(along[row] + along[rows + column])
            if first < _TAIL * _TABLE:
                second = across[row] + across[rows + column]
                if 0 <= second < _SPAN * _TABLE:
                    factor = lengthwise[np.uint32(first)] * crosswise[np.uint32(second)]
                    filtered[row, column, 0] = factor * spectrum[row, column, 0]
                    filtered[row, column, 1] = factor * spectrum[row, column, 1]


@kernel
def _keep_best(
    response: Floats,
    angle: np.float32,
    penalty: np.float32,
    pale: np.float32,
    depth: Floats,
    best: Floats,
    least: Floats,
) -> None:
    """Update the running largest response, its angle and the least energy, from flat even and odd pairs."""
    for index in range(len(depth)):
        even, odd = response[2 * index], response[2 * index + 1]
        edge, energy = penalty * abs(odd), even * even + odd * odd
        found = even - edge if even > 0 else pale * (-even - edge)
        best[index] = angle if found > depth[index] else best[index]
        depth[index] = found if found > depth[index] else depth[index]
        least[index] = energy if energy < least[index] else least[index]
