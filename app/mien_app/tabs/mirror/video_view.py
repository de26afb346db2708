"""The tracked video, with its landmarks."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from mien.imaging.arrays import Pixels, Points
from mien_app.widgets.bridge import draw_frame
from mien_app.widgets.comparison import draw_badge
from mien_app.widgets.theme import BACKDROP, KEEP
from mien_app.widgets.viewport import letterboxed


class VideoView(QWidget):
    """Shows one frame, letterboxed, with (count, 2) ``points`` in its pixels and an optional notice."""

    def __init__(self) -> None:
        super().__init__()
        self.pixels: Pixels | None = None
        self.points: Points | None = None
        self.notice = ""
        self.mirrored = True

    def show_frame(self, pixels: Pixels | None, points: Points | None = None, notice: str = "") -> None:
        self.pixels, self.points, self.notice = pixels, points, notice
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(BACKDROP))
            if self.pixels is None:
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.notice)
                return
            place = letterboxed(self.pixels.shape, (self.width(), self.height()))
            zoom = place.width() / self.pixels.shape[1]
            draw_frame(painter, place, self.pixels, mirrored=self.mirrored)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(place.topRight() if self.mirrored else place.topLeft())
            painter.scale(-zoom if self.mirrored else zoom, zoom)
            if self.points is not None:
                painter.setPen(QPen(QColor(KEEP), 3 / zoom, c=Qt.PenCapStyle.RoundCap))
                painter.drawPoints([QPointF(x + 0.5, y + 0.5) for x, y in self.points.tolist()])
            painter.resetTransform()
            if self.notice:
                draw_badge(painter, self.notice, QPointF(self.width() / 2, place.top() + 22))
