"""What every decoder returns, and the ways in which its samples become grey or RGB."""

from dataclasses import dataclass, field

import numpy as np

from mien.errors import MienError
from mien.imaging import colour_spaces, hdr
from mien.imaging.arrays import Floats, Integers
from mien.imaging.colour import white_level
from mien.imaging.colour_spaces import D50, HLG, PQ, PROPHOTO, SRGB, profile_of, srgb_encoded
from mien.imaging.metadata import exif
from mien.imaging.metadata.exif import Exif
from mien.imaging.profiles import converted, is_linear, needs_converting, space_of, srgb_profile, with_srgb_curve

MOST_PIXELS = 250_000_000

# A Lab picture becomes sRGB unless more than this share of it lies outside that by more than rounding can explain.
_MOST_CLIPPED, _GAMUT_SLACK = 0.001, 0.02
# Rows converted at a time, so that a large picture never exists whole as floats.
_BAND = 256


@dataclass
class Decoded:
    """What a decoder found in a file, before it is turned upright and made into a ``Photo``."""

    format: str
    colour: Integers
    """(height, width, channels) as stored. The ``from_`` methods turn what is neither grey nor RGB into those."""
    alpha: Integers | None = None
    profile: bytes | None = None
    exif: Exif = field(default_factory=Exif)
    xmp: bytes | None = None
    iptc: bytes | None = None
    dpi: tuple[float, ...] = ()
    is_upright: bool = False
    """The decoder has turned the pixels, so the EXIF orientation must not turn them again."""
    left_out: list[str] = field(default_factory=list)
    """What else the file holds, which saving over it would lose."""

    def from_cmyk(self) -> None:
        """Convert ink to sRGB, through the file's profile if it has one."""
        rgb = (
            converted(self.colour, self.profile, srgb_profile())
            if self.profile and space_of(self.profile) == b"CMYK"
            else None
        )
        if rgb is None:
            paper = white_level(self.colour) - self.colour
            rgb = (paper[..., :3] * (paper[..., 3:] / np.float32(white_level(paper))) + 0.5).astype(paper.dtype)
        self._replace(rgb, None, "its CMYK colour")

    def from_lab(self) -> None:
        """Convert Lab, with a and b unsigned as ICC has them, to sRGB; or to ProPhoto if that would clip it."""
        stride = max(int(np.sqrt(self.colour.size / 3e5)), 1)
        probe = _xyz_of(self.colour[::stride, ::stride]) @ np.linalg.inv(SRGB.to_xyz).T
        is_wide = (np.abs(probe - 0.5) > 0.5 + _GAMUT_SLACK).any(axis=2).mean() > _MOST_CLIPPED
        matrix = np.linalg.inv((PROPHOTO if is_wide else SRGB).to_xyz).T.astype(np.float32)
        rgb = np.empty(self.colour.shape, np.uint16 if is_wide else self.colour.dtype)
        for top in range(0, len(rgb), _BAND):
            linear = (_xyz_of(self.colour[top : top + _BAND]) @ matrix).clip(0, 1)
            rgb[top : top + _BAND] = np.rint(
                white_level(rgb) * (linear ** (1 / 1.8) if is_wide else srgb_encoded(linear))
            )
        self._replace(
            rgb, profile_of("ProPhoto RGB", PROPHOTO, colour_spaces.power(1.8)) if is_wide else None, "its Lab colour"
        )

    def from_floats(self) -> None:
        """Make 16 bits of floats. Linear light gets sRGB's curve, or the shadows would have too few levels."""
        is_light = self.profile is not None and is_linear(self.profile)
        levels = np.empty(self.colour.shape, np.uint16)
        for top in range(0, len(levels), _BAND):
            values = np.nan_to_num(self.colour[top : top + _BAND].astype(np.float32)).clip(0, 1)
            levels[top : top + _BAND] = np.rint(65535 * (srgb_encoded(values) if is_light else values))
        if self.alpha is not None:
            self.alpha = np.rint(65535 * np.nan_to_num(self.alpha.astype(np.float32)).clip(0, 1)).astype(np.uint16)
        self._replace(levels, with_srgb_curve(self.profile) if is_light else self.profile, "its floating-point values")

    def from_coded_colour(self, primaries: int, transfer: int) -> None:
        """Follow colour that is declared by the numbers of H.273. HDR becomes sRGB, and the rest gets a profile."""
        if transfer in (PQ, HLG):
            signal = np.broadcast_to(self.colour, (*self.colour.shape[:2], 3)) * np.uint16(
                65535 // white_level(self.colour)
            )
            self._replace(hdr.tone_mapped(signal, primaries, transfer), None, "its HDR highlights")
        else:
            name, chromaticities = colour_spaces.coded_primaries(primaries, transfer)
            self.declare(name, chromaticities, colour_spaces.coded_curve(transfer))

    def declare(self, name: str, primaries: colour_spaces.Primaries, curve: colour_spaces.Curve) -> None:
        """Give the picture a profile for the colour that its file declares, unless that is sRGB."""
        profile = profile_of(name, primaries if self.colour.shape[2] == 3 else None, curve)
        self.profile = profile if needs_converting(profile) else None

    def _replace(self, colour: Integers, profile: bytes | None, lost: str) -> None:
        if self.alpha is not None and self.alpha.dtype != colour.dtype:
            self.alpha = self.alpha * np.uint16(257)
        self.colour, self.profile = colour, profile
        self.exif.declare_colour_space(exif.UNCALIBRATED if profile else exif.SRGB)
        self.left_out.append(lost)


def split_alpha(samples: Integers) -> tuple[Integers, Integers | None]:
    """The colour and the alpha of grey or RGB samples, which have alpha if they have two or four channels."""
    samples = np.atleast_3d(samples)
    return (samples[..., :-1], samples[..., -1]) if samples.shape[2] in (2, 4) else (samples, None)


def check_size(width: int, height: int) -> None:
    """Refuse, from its header, a picture that is too large to open."""
    if width * height > MOST_PIXELS:
        raise MienError(f"{width} x {height} is more than the {MOST_PIXELS // 10**6} megapixels that Mien opens")


def _xyz_of(lab: Integers) -> Floats:
    """By CIE 1976, relative to D50. A whole level of 8 bits is one unit of a and b, and 128 of them is zero."""
    white = white_level(lab)
    middle = (lab[..., 0] * np.float32(100 / white) + 16) / 116
    a, b = (lab[..., axis] * np.float32(256 / (white + 1)) - 128 for axis in (1, 2))
    roots = np.dstack([middle + a / 500, middle, middle - b / 200])
    return np.asarray(np.where(roots > 6 / 29, roots**3, 3 * (6 / 29) ** 2 * (roots - 4 / 29)) * D50, np.float32)
