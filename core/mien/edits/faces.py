"""The faces of one photo, found once for all the edits that need them."""

import threading

from mien.face.finding import find_faces
from mien.face.skin import FaceSkin, find_face_skin
from mien.imaging.arrays import Pixels
from mien.progress import Progress


class Faces:
    def __init__(self, pixels: Pixels) -> None:
        self._pixels = pixels
        self._found: list[FaceSkin] | None = None
        self._lock = threading.Lock()

    def get(self, progress: Progress) -> list[FaceSkin]:
        """Largest first. Any thread may ask; the first one to do so does the work."""
        with self._lock:
            if self._found is None:
                faces = find_faces(self._pixels, progress=progress)
                self._found = [find_face_skin(self._pixels, face) for face in faces]
            return self._found
