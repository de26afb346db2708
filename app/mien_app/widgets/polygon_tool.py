"""Draws polygons point by point, and edits those already drawn."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPolygonF

from mien.imaging.shapes import Point, Polygon, Shape
from mien_app.widgets.freehand import ToolOptions
from mien_app.widgets.sketch import Sketch
from mien_app.widgets.theme import ACCENT
from mien_app.widgets.tool import Tool, draw_outline
from mien_app.widgets.viewport import Viewport

# How near a click must be, in the widget's units. Points reach further than edges, so that a near miss moves a point
# and does not add one.
_POINT_REACH = 8.0
_EDGE_REACH = 5.0
# A click this near the last point is a repeat of it.
_REPEAT_REACH = 2
# The spacing of the points that a drag leaves. Closer ones are hard to pick up afterwards.
_TRACE_STEP = 16

_PointIndex = tuple[int, int]
"""The index of a shape, and of a point in it."""


class PolygonTool(Tool):
    """Adds a point with each click while a polygon is open. Otherwise it moves, inserts and deletes points."""

    hint = (
        "Drag round it, or click points and close on the first. Then drag a point, click an edge to add one, "
        "or right-click to delete one. Alt subtracts."
    )
    cursor = Qt.CursorShape.CrossCursor
    pans = False

    def __init__(self, sketch: Sketch, options: ToolOptions) -> None:
        self._sketch, self._options = sketch, options
        self._open: list[Point] = []
        self._subtract = self._is_tracing = False
        self._pointer = QPointF()
        self._dragged: _PointIndex | None = None
        self._before_drag: tuple[Shape, ...] = ()
        self._drag_title = ""

    @property
    def is_drawing(self) -> bool:
        return bool(self._open)

    def press(self, position: QPointF, view: Viewport, *, inverted: bool) -> None:
        self._pointer, self._before_drag = position, self._sketch.shapes
        if self._open:
            if self._closes_at(position, view):
                self.finish()
            elif QLineF(view.to_widget(self._open[-1]), position).length() > _REPEAT_REACH:
                self._open.append(view.to_picture(position))
        elif place := self._point_at(position, view):
            self._dragged, self._drag_title = place, "Move point"
        elif place := self._edge_at(position, view):
            self._splice(place, 0, view.to_picture(position))
            self._dragged, self._drag_title = place, "Add point"
        else:
            self._open, self._subtract = [view.to_picture(position)], self._options.subtract != inverted
            self._is_tracing = True

    def double_click(self, position: QPointF, view: Viewport, *, inverted: bool) -> None:
        if len(self._open) > 2:
            self.finish()

    def move(self, position: QPointF, view: Viewport) -> None:
        self._pointer = position
        if self._dragged:
            self._splice(self._dragged, 1, view.to_picture(position))
        elif (
            self._is_tracing and self._open and QLineF(view.to_widget(self._open[-1]), position).length() > _TRACE_STEP
        ):
            self._open.append(view.to_picture(position))

    def release(self, view: Viewport) -> None:
        was_tracing, self._is_tracing = self._is_tracing, False
        if was_tracing and len(self._open) > 2:
            self.finish()
        if self._dragged:
            self._dragged = None
            self._sketch.commit(self._drag_title)

    def right_click(self, position: QPointF, view: Viewport) -> None:
        if self._open:
            self.finish()
        else:
            self._delete_at(position, view)

    def key(self, key: int, view: Viewport) -> bool:
        if key in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self._open:
            self.finish()
        elif key not in (Qt.Key.Key_Backspace, Qt.Key.Key_Delete):
            return False
        elif self._open:
            self._open.pop()
        else:
            self._delete_at(self._pointer, view)
        return True

    def finish(self) -> None:
        points, self._open = tuple(self._open), []
        if len(points) > 2:
            self._sketch.shapes += (Polygon(points, self._subtract),)
            self._sketch.commit("Polygon")
        elif points:
            self._sketch.refused.emit("A polygon needs at least three points.")

    def abandon(self) -> bool:
        busy = bool(self._open or self._dragged)
        if self._dragged:
            self._sketch.shapes = self._before_drag
        self._open, self._dragged = [], None
        return busy

    def paint(self, painter: QPainter, view: Viewport, pointer: QPointF | None) -> None:
        hovered = None if pointer is None or self._open else self._point_at(pointer, view)
        for index, polygon in self._polygons():
            for number, point in enumerate(polygon.points):
                _draw_handle(painter, view.to_widget(point), lit=hovered == (index, number))
        if self._open:
            corners = [view.to_widget(point) for point in self._open]
            closing = pointer is not None and self._closes_at(pointer, view)
            path = QPainterPath()
            path.addPolygon(QPolygonF([*corners, corners[0] if closing else pointer or corners[-1]]))
            draw_outline(painter, path)
            for number, corner in enumerate(corners):
                _draw_handle(painter, corner, lit=closing and number == 0)
        elif pointer is not None and not hovered and self._edge_at(pointer, view):
            _draw_handle(painter, pointer, lit=True)

    def _polygons(self) -> Iterator[tuple[int, Polygon]]:
        """Yield the sketch's polygons with their indices, topmost first."""
        shapes = reversed(list(enumerate(self._sketch.shapes)))
        return ((index, shape) for index, shape in shapes if isinstance(shape, Polygon))

    def _closes_at(self, position: QPointF, view: Viewport) -> bool:
        return len(self._open) > 2 and QLineF(view.to_widget(self._open[0]), position).length() <= _POINT_REACH

    def _point_at(self, position: QPointF, view: Viewport) -> _PointIndex | None:
        """Return the point under the pointer, if there is one."""
        for index, polygon in self._polygons():
            distances = np.linalg.norm(np.subtract(polygon.points, view.to_picture(position)), axis=1)
            if distances.min() * view.scale <= _POINT_REACH:
                return index, int(distances.argmin())
        return None

    def _edge_at(self, position: QPointF, view: Viewport) -> _PointIndex | None:
        """Return the index that a point inserted here would have, if the pointer is on an edge."""
        for index, polygon in self._polygons():
            starts = np.subtract(polygon.points, view.to_picture(position))
            edges = np.roll(starts, -1, axis=0) - starts
            along = np.clip(-(starts * edges).sum(axis=1) / ((edges**2).sum(axis=1) + 1e-12), 0, 1)
            distances = np.linalg.norm(starts + along[:, None] * edges, axis=1)
            if distances.min() * view.scale <= _EDGE_REACH:
                return index, int(distances.argmin()) + 1
        return None

    def _delete_at(self, position: QPointF, view: Viewport) -> None:
        if not self._dragged and (place := self._point_at(position, view)):
            self._splice(place, 1)
            self._sketch.commit("Delete point")

    def _splice(self, place: _PointIndex, removed: int, *added: Point) -> None:
        """Replace points of a polygon. One that is left with under three goes altogether."""
        index, number = place
        shapes, polygon = self._sketch.shapes, dict(self._polygons())[index]
        points = (*polygon.points[:number], *added, *polygon.points[number + removed :])
        changed = (replace(polygon, points=points),) if len(points) > 2 else ()
        self._sketch.shapes = (*shapes[:index], *changed, *shapes[index + 1 :])


def _draw_handle(painter: QPainter, centre: QPointF, *, lit: bool) -> None:
    radius = 5.0 if lit else 3.0
    painter.setPen(QColor("white") if lit else QColor(0, 0, 0, 190))
    painter.setBrush(QColor(ACCENT if lit else "white"))
    painter.drawEllipse(centre, radius, radius)
