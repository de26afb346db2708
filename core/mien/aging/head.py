"""Puts a face, its neck and its hair together at one age."""

import cv2
import numpy as np

from mien.aging.ageing import Ageing, OldSkin
from mien.aging.capture import toned, toning_of
from mien.aging.hair import Hair
from mien.aging.settings import AgeSettings
from mien.imaging.arrays import Floats, Picture, Pixels
from mien.imaging.box import Box
from mien.imaging.change import Change, Patch, add_change
from mien.imaging.colour import log_of
from mien.imaging.compiled import side_by_side, small_matrices
from mien.imaging.gains import add_in_log


class Head:
    """All of a picture that ageing may change, which lies in ``box``."""

    @small_matrices()
    def __init__(self, pixels: Picture, ageing: Ageing, hair: Hair) -> None:
        self.ageing, self.hair, whole = ageing, hair, Box.of_shape(pixels.shape)
        self._neck_box = ageing.neck.box.overlap(whole)
        self.box = ageing.box.union(hair.mask.box).union(self._neck_box)
        self._crop = pixels[self.box.slices].copy()
        self._toning = toning_of(self._crop)

    def older(self, years: float, skin: OldSkin, settings: AgeSettings, strength: float) -> Change:
        """The change to an age above the present one.

        ``strength`` scales the movements as well as the shading. Scaling the finished change instead would blend the
        moved face with the unmoved one, and show each edge twice.
        """

        def of_skin() -> list[tuple[Box, Floats]]:
            layers = [(self.ageing.box, self.ageing.shading_at(years, skin, settings))]
            if not self._neck_box.is_empty:
                layers.append((self._neck_box, self.ageing.neck_at(years, settings, self._neck_box)))
            return layers

        def of_hair() -> list[tuple[Box, Floats]]:
            hair = self.hair
            if not (hair.is_there and (settings.hair or settings.thinning)):
                return []
            change = hair.greyed(settings.present, years, settings.hair)
            if settings.thinning:
                change += hair.thinned(log_of(hair.mask.rgb) + change, settings.present, years, settings.thinning)
            return [(hair.mask.box, change)]

        on_hair, on_skin = side_by_side(of_hair, of_skin)
        return self._rendered(self._crop.copy(), on_skin + on_hair, years, settings, strength)

    def younger(self, years: float, smoothing: Change, settings: AgeSettings, strength: float) -> Change:
        """The change to an age below the present one, given the one that smooths the skin as far as is wanted."""
        smooth, hair = self._crop.copy(), self.hair
        add_change(smooth, self.box, smoothing, strength)
        layers = [(hair.mask.box, hair.darkened(settings.present, years, settings.hair))] if hair.is_there else []
        return self._rendered(smooth, layers, years, settings, strength)

    def _rendered(
        self, after: Pixels, layers: list[tuple[Box, Floats]], years: float, settings: AgeSettings, strength: float
    ) -> Change:
        for box, layer in layers:
            add_in_log(after[box.within(self.box).slices], layer if strength == 1 else layer * np.float32(strength))
        face, sources = after[self.ageing.box.within(self.box).slices], self.ageing.moves_at(years, settings)
        sources *= -strength
        sources[..., 0] += np.arange(face.shape[1], dtype=np.float32)
        sources[..., 1] += np.arange(face.shape[0], dtype=np.float32)[:, None]
        face[...] = cv2.remap(face, sources, None, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
        after = after if self._toning is None else toned(self._crop, after, self._toning)
        return Change(Patch.between(self._crop, after, self.box))
