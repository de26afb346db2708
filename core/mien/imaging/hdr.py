"""Brings HDR and wide-gamut video to sRGB, after ITU-R BT.2100 and BT.2408."""

import functools

import numpy as np

from mien.imaging.arrays import Floats, Pixels
from mien.imaging.colour_spaces import HLG, PQ, SRGB, coded_curve, coded_primaries, srgb_encoded
from mien.imaging.compiled import in_parallel, kernel

# In candelas a square metre: the white of a sheet of paper in HDR, and the peak for which HLG is defined.
_DIFFUSE_WHITE, _HLG_PEAK = 203, 1000
_HLG_GAMMA = 1.2
# The share of diffuse white above which highlights are rolled off. Skin lies below it, and keeps its contrast.
_KNEE, _NO_KNEE = 0.7, 1e9
_LEVELS = np.linspace(0, 1, 65536)


def tone_mapped(signal: Pixels, primaries: int, transfer: int) -> Pixels:
    """uint16 RGB, with primaries and a transfer function by their numbers in H.273, as uint16 sRGB."""
    to_xyz = coded_primaries(primaries, transfer)[1].to_xyz
    # The last row gives the luminance, on which HLG's gain depends.
    matrix = np.vstack([np.linalg.solve(SRGB.to_xyz, to_xyz), to_xyz[1]]).astype(np.float32)
    signal, result = np.ascontiguousarray(signal), np.empty(signal.shape, np.uint16)
    tables, knee, middle = _tables(transfer), _KNEE if transfer in (PQ, HLG) else _NO_KNEE, len(signal) // 2
    in_parallel(
        lambda rows: _convert(signal[rows], *tables, matrix, knee, result[rows]), (slice(middle), slice(middle, None))
    )
    return result


@functools.cache
def _tables(transfer: int) -> tuple[Floats, Floats, Pixels]:
    """The light of each level, the gain for each luminance, and the sRGB level of each amount of light."""
    gain = np.ones_like(_LEVELS)
    if transfer == HLG:
        light = np.where(
            _LEVELS <= 0.5, _LEVELS**2 / 3, (np.exp((_LEVELS - 0.55991073) / 0.17883277) + 0.28466892) / 12
        )
        gain = _HLG_PEAK / _DIFFUSE_WHITE * _LEVELS ** (_HLG_GAMMA - 1)
    elif transfer == PQ:
        root = _LEVELS ** (32 / 2523)
        light = (
            10_000
            / _DIFFUSE_WHITE
            * (np.maximum(root - 107 / 128, 0) / (2413 / 128 - 2392 / 128 * root)) ** (8192 / 1305)
        )
    else:
        light = coded_curve(transfer)(_LEVELS)
    return light.astype(np.float32), gain.astype(np.float32), np.rint(65535 * srgb_encoded(_LEVELS)).astype(np.uint16)


@kernel
def _convert(
    signal: Pixels, light: Floats, gains: Floats, levels: Pixels, matrix: Floats, knee: float, result: Pixels
) -> None:
    for y in range(signal.shape[0]):
        for x in range(signal.shape[1]):
            r, g, b = light[signal[y, x, 0]], light[signal[y, x, 1]], light[signal[y, x, 2]]
            gain = gains[int(min(max(matrix[3, 0] * r + matrix[3, 1] * g + matrix[3, 2] * b, 0), 1) * 65535)]
            red = gain * (matrix[0, 0] * r + matrix[0, 1] * g + matrix[0, 2] * b)
            green = gain * (matrix[1, 0] * r + matrix[1, 1] * g + matrix[1, 2] * b)
            blue = gain * (matrix[2, 0] * r + matrix[2, 1] * g + matrix[2, 2] * b)
            # All three channels are dimmed alike, so that a highlight keeps its hue.
            peak, scale = max(red, green, blue), 65535.0
            if peak > knee:
                scale *= (knee + (1 - knee) * (peak - knee) / (peak + 1 - 2 * knee)) / peak
            result[y, x, 0] = levels[int(min(max(red * scale + 0.5, 0), 65535))]
            result[y, x, 1] = levels[int(min(max(green * scale + 0.5, 0), 65535))]
            result[y, x, 2] = levels[int(min(max(blue * scale + 0.5, 0), 65535))]
