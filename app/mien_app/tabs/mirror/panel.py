"""The Mirror tab's settings."""

import numpy as np
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QColorDialog, QLineEdit, QPushButton

from mien.face.trackers import TRACKERS
from mien.mirror import ACTION_UNITS
from mien.mirror.candide import LOWEST
from mien.mirror.staging import MOST_MOTION, PHOTO, STYLES, TRANSPARENT, Staging
from mien.mirror.take import AT_REST, Moment
from mien.mirror.vmc import USUAL_ADDRESS
from mien.project.undo import Step
from mien_app.shell.actions import Actions
from mien_app.shell.tab_actions import EXPORT
from mien_app.tabs.mirror.actions import EXPRESSIONS, OUTPUT, RECORD, SET_NEUTRAL, START
from mien_app.widgets.controls import ActionButton, Slider, check_box, choice_box, column, folded, label, row
from mien_app.widgets.panel import SettingsPanel

_TITLES = {"portrait": "Living portrait"}
_FLAT, _GREEN_SCREEN = 1, "#00b140"


class MirrorPanel(SettingsPanel):
    """The source, how the model looks, and sliders to pose it by hand."""

    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self.source = choice_box("A camera, or a video in its place")
        self.tracker = choice_box("The shape model is the paper's, and coarser", "Dense mesh", "Active Shape Model")
        self.start = ActionButton(actions[START], "Start", main=True)
        self.look = choice_box("How the model is drawn", *(_TITLES.get(style, style.capitalize()) for style in STYLES))
        self.face = choice_box("Whose face is moved")
        self.mirrored = check_box("Mirror image", "Flips the display only, never an export", checked=True)
        self.over_video = check_box("Over the video", "Lay the model on the tracked face")
        self.motion = Slider("Motion", "How strongly the portrait follows you", (0, round(100 * MOST_MOTION)), 100)
        self.backdrop = choice_box("What is behind the person", "The photo's backdrop", "A flat colour", "Transparent")
        self.colour, self._flat_colour = QPushButton("Colour…"), _GREEN_SCREEN
        self._of_portrait = column(self.motion, row(self.backdrop, self.colour), ActionButton(actions[EXPRESSIONS]))
        self.microphone = check_box("Record the microphone", "Keep sound with a camera's take")
        self.sending = check_box("Send over VMC", "Drive an avatar in VSeeFace, Warudo, Blender, Unity or Unreal")
        self.address = QLineEdit(USUAL_ADDRESS)
        self.address.setToolTip("The receiver's host and port")
        self.sliders = {
            name: Slider(name.capitalize(), "", (-45, 45), 0, "{}°".format) for name in ("yaw", "pitch", "roll")
        }
        for name, lowest in zip(ACTION_UNITS, LOWEST, strict=True):
            self.sliders[name] = Slider(name.replace("_", " ").capitalize(), "", (round(100 * lowest), 100), 0)
        reset = QPushButton("Reset")
        self.by_hand = folded("Pose by hand", reset, *self.sliders.values())
        self.fill(
            label("Source", "heading"),
            self.source,
            row(ActionButton(actions[RECORD]), ActionButton(actions[SET_NEUTRAL])),
            self.microphone,
            label("Model", "heading"),
            self.face,
            self.look,
            self._of_portrait,
            self.mirrored,
            self.over_video,
            folded("To other programs", ActionButton(actions[OUTPUT]), self.sending, self.address),
            folded("Advanced", label("Tracker"), self.tracker),
            self.by_hand,
            first=self.start,
            last=ActionButton(actions[EXPORT], "Export take…"),
        )
        reset.clicked.connect(self._reset)
        for slider in self.sliders.values():
            self.watch(slider)
        self.watch(self.mirrored)
        self.watch(self.over_video)
        self.colour.clicked.connect(self._ask_for_colour)
        self.watch(self.motion)
        self.watch(self.backdrop, "Backdrop")
        self.watch(self.look, "Style")
        self.watch(self.tracker, "Tracker")

    @property
    def staging(self) -> Staging:
        backdrop = (PHOTO, self._flat_colour, TRANSPARENT)[self.backdrop.currentIndex()]
        return Staging(STYLES[self.look.currentIndex()], self.motion.value / 100, backdrop)

    def show_staging(self, shown: Staging) -> None:
        place = {PHOTO: 0, TRANSPARENT: 2}.get(shown.backdrop, _FLAT)
        self._flat_colour = shown.backdrop if place == _FLAT else self._flat_colour
        with QSignalBlocker(self):
            self.look.setCurrentIndex(STYLES.index(shown.style))
            self.motion.show_value(round(100 * shown.motion))
            self.backdrop.setCurrentIndex(place)

    def suit_style(self) -> None:
        """Show only the controls that the style has a use for."""
        self._of_portrait.setVisible(self.staging.is_portrait)
        self.colour.setVisible(self.backdrop.currentIndex() == _FLAT)
        self.over_video.setHidden(self.staging.is_portrait)

    def _ask_for_colour(self) -> None:
        if (colour := QColorDialog.getColor(self._flat_colour, self, "The backdrop's colour")).isValid():
            self._flat_colour = colour.name()
            self.changed.emit(Step("Backdrop"))

    @property
    def tracker_name(self) -> str:
        return TRACKERS[self.tracker.currentIndex()]

    @property
    def pose_by_hand(self) -> Moment:
        values = np.array([slider.value for slider in self.sliders.values()], float)
        return AT_REST._replace(pose=np.r_[values[:3], AT_REST.pose[3:]], actions=values[3:] / 100)

    def _reset(self) -> None:
        for slider in self.sliders.values():
            slider.show_value(0)
        self.changed.emit(Step("Reset the pose"))
