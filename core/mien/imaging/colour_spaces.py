"""RGB colour spaces as primaries and a transfer curve, and ICC profiles that describe them."""

import struct
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mien.imaging.arrays import Floats

Curve = Callable[[Floats], Floats]
"""Takes encoded values from 0 to 1 to linear light."""

D50 = np.array([0.9642, 1.0, 0.8249])
"""The white of ICC profiles, in XYZ."""
_D65 = (0.3127, 0.3290)
_BRADFORD = np.array([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]])
# With this many points, a curve's table is within a tenth of an 8-bit level of the curve.
_CURVE_POINTS = 1024


class Primaries(NamedTuple):
    """The chromaticities x and y of a space's red, green, blue and white."""

    red: tuple[float, float]
    green: tuple[float, float]
    blue: tuple[float, float]
    white: tuple[float, float] = _D65

    @property
    def to_xyz(self) -> Floats:
        """The (3, 3) matrix from linear RGB to XYZ, adapted to D50 by Bradford's transform."""
        columns = np.array([(x, y, 1 - x - y) for x, y in self]).T
        white = columns[:, 3] / columns[1, 3]
        native = columns[:, :3] * np.linalg.solve(columns[:, :3], white)
        return np.asarray(
            np.linalg.solve(_BRADFORD, (_BRADFORD @ D50 / (_BRADFORD @ white))[:, None] * _BRADFORD) @ native
        )


SRGB = Primaries((0.64, 0.33), (0.30, 0.60), (0.15, 0.06))
ADOBE_RGB = SRGB._replace(green=(0.21, 0.71))
DISPLAY_P3 = Primaries((0.68, 0.32), (0.265, 0.69), (0.15, 0.06))
BT2020 = Primaries((0.708, 0.292), (0.170, 0.797), (0.131, 0.046))
PROPHOTO = Primaries((0.7347, 0.2653), (0.1596, 0.8404), (0.0366, 0.0001), (0.3457, 0.3585))
ADOBE_GAMMA = 563 / 256

_SMPTE_C = Primaries((0.63, 0.34), (0.31, 0.595), (0.155, 0.07))
_CODED_PRIMARIES = {
    1: ("BT.709", SRGB),
    5: ("BT.601 625", SRGB._replace(green=(0.29, 0.60))),
    6: ("BT.601 525", _SMPTE_C),
    7: ("SMPTE 240M", _SMPTE_C),
    9: ("BT.2020", BT2020),
    11: ("DCI-P3", DISPLAY_P3._replace(white=(0.314, 0.351))),
    12: ("Display P3", DISPLAY_P3),
}
"""By their numbers in ITU-T H.273, which video, HEIC, AVIF and PNG's cICP all use."""
PQ, HLG = 16, 18
"""The numbers of the two HDR transfer functions there."""
_CODED_GAMMAS = {4: 2.2, 5: 2.8, 8: 1.0, 17: 2.6}


def srgb_decoded(encoded: Floats) -> Floats:
    return np.where(encoded <= 0.04045, encoded / 12.92, ((np.maximum(encoded, 0) + 0.055) / 1.055) ** 2.4)


def srgb_encoded(linear: Floats) -> Floats:
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * np.maximum(linear, 0) ** (1 / 2.4) - 0.055)


def power(gamma: float) -> Curve:
    return lambda encoded: encoded**gamma


def coded_primaries(primaries: int, transfer: int) -> tuple[str, Primaries]:
    """The name and the primaries of a number of H.273. An unknown one is taken as BT.2020 for HDR, or else BT.709."""
    return _CODED_PRIMARIES.get(primaries, ("BT.2020", BT2020) if transfer in (PQ, HLG) else ("BT.709", SRGB))


def coded_curve(transfer: int) -> Curve:
    """The curve of a transfer function of H.273 that is not HDR. Video's own are shown as sRGB, as viewers do."""
    return power(_CODED_GAMMAS[transfer]) if transfer in _CODED_GAMMAS else srgb_decoded


def profile_of(name: str, primaries: Primaries | None, curve: Curve) -> bytes:
    """An ICC profile of version 2, which every program reads. With no ``primaries`` it is for grey."""

    def xyz(values: Floats) -> bytes:
        return b"XYZ \0\0\0\0" + struct.pack(">3i", *(round(65536 * value) for value in values))

    points = np.rint(65535 * curve(np.linspace(0, 1, _CURVE_POINTS)).clip(0, 1)).astype(">u2")
    table, text = b"curv\0\0\0\0" + struct.pack(">I", len(points)) + points.tobytes(), name.encode("ascii") + b"\0"
    tags = {
        b"desc": b"desc\0\0\0\0" + struct.pack(">I", len(text)) + text + bytes(78),
        b"cprt": b"text\0\0\0\0No copyright\0",
        b"wtpt": xyz(D50),
    }
    if primaries is None:
        tags[b"kTRC"] = table
    else:
        for letter, column in zip((b"r", b"g", b"b"), primaries.to_xyz.T, strict=True):
            tags |= {letter + b"XYZ": xyz(column), letter + b"TRC": table}
    start, body, index = 132 + 12 * len(tags), b"", struct.pack(">I", len(tags))
    offsets: dict[bytes, int] = {}
    for signature, data in tags.items():
        if data not in offsets:
            offsets[data], body = start + len(body), body + data + bytes(-len(data) % 4)
        index += signature + struct.pack(">II", offsets[data], len(data))
    space = b"GRAY" if primaries is None else b"RGB "
    # The date is fixed, so that the same input gives the same file.
    header = struct.pack(
        ">I4xI4s4s4s6H4s28x", start + len(body), 0x02100000, b"mntr", space, b"XYZ ", 2026, 1, 1, 0, 0, 0, b"acsp"
    )
    return (header + xyz(D50)[8:]).ljust(128, b"\0") + index + body
