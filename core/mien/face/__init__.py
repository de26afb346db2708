"""Faces: where they are, their landmarks, and which of their pixels are skin."""

from mien.face.finding import Face, find_faces
from mien.face.trackers import find_landmarks

__all__ = ["Face", "find_faces", "find_landmarks"]
