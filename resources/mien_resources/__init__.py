"""The files that ship with Mien."""

from pathlib import Path

_ROOT = Path(__file__).parent

FACE_MODEL = _ROOT / "models" / "face_landmarker.task"
ICON = _ROOT / "icon.svg"
SAMPLE_PORTRAIT = _ROOT / "samples" / "portrait.jpg"
