"""The Mirror's 3-D pane, which chooses a view and builds the puppet that it draws."""

import importlib
import logging
import operator

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QStackedLayout, QWidget

from mien.edits.creasing import for_staging
from mien.imaging.arrays import Floats, Pixels
from mien.imaging.compiled import small_matrices
from mien.mirror.export import puppet_for
from mien.mirror.performer import Likeness
from mien.mirror.portrait.living import LivingPortrait, usual_size
from mien.mirror.puppet import Puppet
from mien.mirror.staging import Staging
from mien.mirror.take import Moment
from mien.progress import Progress
from mien_app.shell.jobs import Jobs
from mien_app.tabs.mirror.picture_view import OutputWindow, PortraitView
from mien_app.tabs.mirror.scene import Scene
from mien_app.tabs.mirror.software_view import SoftwareView

_LOADING, _DRAWING = "opengl", "portrait frame"
# Multiples of the fitted size. Five notches of the wheel double the zoom; Qt counts 120 to a notch.
_LEAST_ZOOM, _MOST_ZOOM, _ZOOM_PER_NOTCH = 0.3, 6, 1.15


class ModelPane(QWidget):
    """Shows the scene with OpenGL, or in software where that fails. Dragging orbits, and the wheel zooms."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self.scene = Scene()
        self.view: QWidget | None = None
        self._jobs = jobs
        self._requested: tuple[Likeness | None, str] = None, "shaded"
        self._layout = QStackedLayout(self)
        self._portrait_view, self.output = PortraitView(self.scene), OutputWindow(self.scene, self)
        self._layout.addWidget(self._portrait_view)
        self._pointer = QPointF()
        self._drawn: tuple[object, ...] = ()
        self.setCursor(Qt.CursorShape.OpenHandCursor)

    def prepare(self) -> None:
        """Start making the view. This waits until the tab is first shown, so that other tabs never depend on OpenGL."""
        if self.view is None and not self._jobs.is_busy(_LOADING):
            # PyOpenGL is slow to import, so a worker does it first.
            self._jobs.start(
                _LOADING,
                lambda _: importlib.import_module("OpenGL.GL"),
                lambda _: self._make_view(),
                failed=lambda _: self._make_view(),
            )

    def _make_view(self) -> None:
        try:
            from mien_app.tabs.mirror import gl_view

            usable = gl_view.has_opengl()
        except Exception:  # What PyOpenGL raises for a missing library depends on the platform.
            logging.getLogger(__name__).info("OpenGL could not be loaded", exc_info=True)
            usable = False
        if not usable:
            self._fall_back()
            return
        # With a window of its own, the rest of the interface is not recreated and drawn through OpenGL too.
        self.setAttribute(Qt.WidgetAttribute.WA_DontCreateNativeAncestors)
        self.setAttribute(Qt.WidgetAttribute.WA_NativeWindow)
        view = gl_view.GLView(self.scene)
        view.broke.connect(self._fall_back, Qt.ConnectionType.QueuedConnection)
        self._show(view)

    def redraw(self) -> None:
        if self.scene.is_portrait:
            self._draw_portrait()
        else:
            self._update_views()

    def pose(self, moment: Moment, home: Floats) -> None:
        """``home`` is the pose that is centred."""
        self.scene.moment, self.scene.home = moment, home
        self.redraw()

    def _draw_portrait(self) -> None:
        """On a worker, which is never cancelled: when it is done it takes up whatever moment is then the newest."""
        scene = self.scene
        portrait, moment, home, staging = scene.portrait, scene.moment, scene.home, scene.staging
        asked = portrait, moment, staging
        if portrait is None or self._jobs.is_busy(_DRAWING):
            return
        if self._drawn and all(map(operator.is_, asked, self._drawn)):
            self._update_views()
            return

        def work(_: Progress) -> Pixels:
            with small_matrices():
                return portrait.drawn(moment, home, staging)

        def show(picture: Pixels) -> None:
            scene.picture, self._drawn = picture, asked
            self._update_views()
            self.redraw()

        self._jobs.start(_DRAWING, work, show)

    def _update_views(self) -> None:
        shown = self._portrait_view if self.scene.is_portrait else self.view
        if shown:
            self._layout.setCurrentWidget(shown)
            shown.update()
        self.output.update()

    def toggle_output(self) -> None:
        self.output.fit_picture()
        self.output.setVisible(self.output.isHidden())

    def dress(self, likeness: Likeness | None, staging: Staging) -> None:
        """Set the staging, and rebuild the puppet or the living portrait on a worker if need be."""
        if staging != self.scene.staging:
            self.scene.staging = staging
        wanted = likeness, "shaded" if staging.style == "wireframe" else staging.style
        if wanted != self._requested:
            self._requested = wanted
            if likeness and staging.is_portrait:

                def prepare(progress: Progress) -> LivingPortrait:
                    return LivingPortrait(for_staging(likeness, staging), usual_size(likeness), progress)

                self._jobs.start("puppet", prepare, self._set_living, title="Bringing the portrait to life")
            else:
                self._jobs.start("puppet", lambda _: puppet_for(likeness, staging.style), self._set_puppet)
        self.redraw()

    def magnify(self, factor: float) -> None:
        self.scene.zoom = min(max(self.scene.zoom * factor, _LEAST_ZOOM), _MOST_ZOOM)
        self.redraw()

    def fit(self) -> None:
        self.scene.orbit, self.scene.zoom = (0, 0), 1
        self.redraw()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.magnify(_ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pointer = event.position()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._pointer = event.position()
        self.fit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        step, self._pointer = event.position() - self._pointer, event.position()
        self.scene.turn(step.x(), step.y())
        self.redraw()

    def _set_puppet(self, puppet: Puppet) -> None:
        self.scene.puppet, self.scene.portrait = puppet, None
        self.redraw()

    def _set_living(self, portrait: LivingPortrait) -> None:
        self.scene.portrait = portrait
        self.redraw()

    def _fall_back(self) -> None:
        self._show(SoftwareView(self.scene))

    def _show(self, view: QWidget) -> None:
        self.view = view
        self._layout.addWidget(view)
        self.redraw()
