"""A face in a video or a camera drives the Candide-3 model."""

from mien.mirror.candide import ACTION_UNITS
from mien.mirror.export import write_take
from mien.mirror.take import Take
from mien.mirror.tracking import track_clip

__all__ = ["ACTION_UNITS", "Take", "track_clip", "write_take"]
