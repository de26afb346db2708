"""Keeps to one face through a video: notices when it is lost, and knows it again when it returns."""

import cv2
import numpy as np

from mien.face.networks import view_of
from mien.face.trackers import Sighting, Tracker
from mien.imaging.arrays import Floats, Pixels

# For this many seconds after a loss, a face elsewhere that looks different is a bystander.
_LOYALTY = 3.0
_ALIKE = 0.8
_LOOK_SIDE = 24


class Follower:
    def __init__(self, tracker: Tracker) -> None:
        self._tracker = tracker
        self._last: Sighting | None = None
        self._look: Floats | None = None
        self._bystanders: list[Floats] = []
        self._seen = 0.0
        self._lost = True
        self.changed_person = False
        """The last sighting is of someone new."""

    def sight(self, pixels: Pixels, time: float) -> Sighting | None:
        self.changed_person = False
        sighting = None if self._lost or self._last is None else self._tracker.follow(pixels, self._last)
        sighting = sighting or self._find(pixels, time)
        self._lost = sighting is None
        if sighting:
            self._last, self._seen = sighting, time
        return sighting

    def _find(self, pixels: Pixels, time: float) -> Sighting | None:
        faces = self._tracker.find(pixels, thorough=False)
        looks = [_look_of(pixels, face) for face in faces]
        if not faces:
            return None
        if self._last is not None and self._look is not None:
            was = self._last.crop
            likeness = [float(self._look @ look) for look in looks]
            for index in sorted(range(len(faces)), key=lambda index: -likeness[index]):
                known_other = any(other @ looks[index] > max(likeness[index], _ALIKE) for other in self._bystanders)
                near = np.hypot(faces[index].crop.x - was.x, faces[index].crop.y - was.y) < 0.6 * was.side
                if not known_other and (near or likeness[index] > _ALIKE or (not self._bystanders and len(faces) == 1)):
                    return faces[index]
            if time - self._seen < _LOYALTY:
                return None
            self.changed_person = True
        self._look, self._bystanders = looks[0], looks[1:]
        return faces[0]


def _look_of(pixels: Pixels, face: Sighting) -> Floats:
    """A thumbnail as a unit vector, so that a dot product is a correlation."""
    view = cv2.GaussianBlur(view_of(pixels, face.crop, _LOOK_SIDE)[0].astype(np.float32), (0, 0), 0.8)[2:-2, 4:-4]
    return np.asarray((view - view.mean()).ravel() / (np.linalg.norm(view - view.mean()) + 1e-6))
