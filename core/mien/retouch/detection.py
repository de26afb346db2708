"""Measures every possible flaw in one area once, so that a change of sensitivity needs no new analysis."""

from dataclasses import dataclass

import numpy as np

from mien.imaging.arrays import Floats, Mask, Picture
from mien.imaging.box import Box
from mien.imaging.colour import brightness, to_log
from mien.imaging.compiled import in_parallel
from mien.imaging.planes import resized, resized_mask, smoothstep
from mien.imaging.poisson import membrane
from mien.progress import Progress
from mien.retouch.areas import SkinArea
from mien.retouch.lines import PIXELS_PER_WIDTH, SCALES, Lines, LineScale, find_lines
from mien.retouch.settings import RetouchSettings, least_salience
from mien.retouch.spots import Spot, find_spots, spot_mask

FINEST_UNIT = PIXELS_PER_WIDTH / SCALES[0].width
# Pixels to the pupil distance at which spots are sought. The smallest spot's blur is then about one pixel.
_SPOT_UNIT = 160
# A line narrower than this many pixels cannot be told from noise.
_NARROWEST = 0.75
# In multiples of the salience threshold: the range over which a line fades in, so that none pops as a slider moves.
_FADE_IN = (0.85, 1.1)
# Spots above this salience are painted out before lines are sought. Lower would also paint out pieces of creases.
_DISTINCT_SPOT = 1.3
# A spot above this salience counts as one even where it lies on a stronger crease.
_SURE_SPOT = 1.6
# The share of a spot's radius that a keep mask must touch, so that a stroke which only grazes it does not keep it.
_SPOT_CORE = 0.4
# A line shows in the mask of flaws once this share of it is removed.
_SHOWN_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class Candidates:
    """All the lines and spots of one area, each with a salience that the sensitivity is compared with."""

    area: SkinArea
    lines: list[Lines]
    """Finest first."""
    spots: list[Spot]

    def sorted_spots(self, settings: RetouchSettings, kept: Mask | None = None) -> tuple[list[Spot], list[Spot]]:
        """Split the spots above the threshold into those to remove and those to keep.

        ``kept`` is a mask of the area. A spot is kept whole if the mask touches its centre.
        """
        going: list[Spot] = []
        staying: list[Spot] = []
        for spot in self.spots:
            if spot.salience >= least_salience(settings.sensitivity):
                core = Box.around(np.array([[spot.x, spot.y]]) * self.area.pupil_distance)
                core = core.padded(_SPOT_CORE * spot.radius * self.area.pupil_distance).overlap(
                    Box.of_shape(self.area.box.shape)
                )
                is_kept = kept is not None and kept[core.slices].any()
                (going if settings.spots and not is_kept else staying).append(spot)
        return going, staying

    def line_weight(self, lines: Lines, settings: RetouchSettings) -> Floats:
        """The share to remove, from 0 to 1, at each pixel of the lines' grid."""
        least = least_salience(settings.sensitivity)
        share = 1 - lines.scale.broadness * (1 - self.area.fold_share)
        start, full = (factor * least for factor in _FADE_IN)
        return np.asarray(smoothstep(lines.salience, start, full) * resized(share, lines.salience.shape))

    def mask(self, settings: RetouchSettings, shape: tuple[int, int], kept: Mask | None = None) -> Mask:
        """The flaws that these settings would remove, on a grid of this shape."""
        flaws = np.zeros(shape, bool)
        for lines in self.lines if settings.lines else ():
            removed = resized(self.line_weight(lines, settings), shape) * resized(self.area.line_share, shape)
            flaws |= removed > _SHOWN_SHARE
        unit = self.area.pupil_distance * shape[0] / self.area.box.height
        going, staying = (spot_mask(spots, shape, unit) for spots in self.sorted_spots(settings, kept))
        flaws = (flaws | going) & ~staying
        if kept is not None:
            flaws &= ~resized_mask(kept, shape)
        return flaws & (resized(self.area.fade, shape) > 0.1)

    def cores(self, settings: RetouchSettings, shape: tuple[int, int]) -> Mask:
        """The spots, and the lines without their flanks."""
        cores = spot_mask(
            self.sorted_spots(settings)[0], shape, self.area.pupil_distance * shape[0] / self.area.box.height
        )
        for lines in self.lines:
            if lines.scale.broadness == 0:
                cores |= resized(lines.core, shape) > least_salience(settings.sensitivity)
        return cores


def find_candidates(pixels: Picture, area: SkinArea, progress: Progress) -> Candidates:
    """Find the spots of an area, and then its lines at each width that its resolution can show."""
    log_rgb = to_log(resized(pixels[area.box.slices], area.shape_at(min(FINEST_UNIT, area.pupil_distance))))
    spot_unit = min(_SPOT_UNIT, area.pupil_distance)
    spot_shape = area.shape_at(spot_unit)
    spots = find_spots(resized(log_rgb, spot_shape), resized_mask(area.skin, spot_shape), spot_unit)
    distinct = [spot for spot in spots if spot.salience > _DISTINCT_SPOT]
    light = brightness(log_rgb)

    def lines_at(scale: LineScale) -> Lines:
        progress(0.3)
        unit = min(PIXELS_PER_WIDTH / scale.width, area.pupil_distance)
        shape = area.shape_at(unit)
        skin = resized_mask(area.skin, shape, cover=0.7)
        # Brows, hair and moles are painted out, or each would send a star of false lines into the skin round it.
        bare = membrane(resized(light, shape), ~skin | spot_mask(distinct, shape, unit), tolerance=3e-3)
        return find_lines(bare, skin, scale, scale.width * unit)

    visible = [scale for scale in SCALES if scale.width * area.pupil_distance >= _NARROWEST]
    # The caller starts from the end. It must take the slowest, whose own tasks the helpers can then share.
    lines = in_parallel(lines_at, visible[::-1])[::-1]
    return Candidates(area, lines, [spot for spot in spots if not _is_part_of_line(spot, lines, area)])


def _is_part_of_line(spot: Spot, found: list[Lines], area: SkinArea) -> bool:
    """Whether a spot is only a darker place on a crease that is more salient than the spot itself."""
    for lines in found:
        rows, columns = lines.salience.shape
        y, x = spot.y * area.pupil_distance / area.box.height, spot.x * area.pupil_distance / area.box.width
        if lines.salience[min(int(y * rows), rows - 1), min(int(x * columns), columns - 1)] > max(spot.salience, 1):
            return spot.salience < _SURE_SPOT
    return False
