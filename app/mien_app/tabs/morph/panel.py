"""The Morph tab's settings."""

from PySide6.QtCore import QSignalBlocker

from mien.morph.timing import EASINGS, MOST_HOLD, REPEATS, Timing
from mien.project.workspace import MorphWork
from mien_app.shell.actions import Actions
from mien_app.shell.tab_actions import EXPORT, SPLIT
from mien_app.tabs.morph.actions import CLEAR_PINS, PIN
from mien_app.widgets.controls import ActionButton, Slider, check_box, choice_box, label, number_box, row
from mien_app.widgets.panel import SettingsPanel


def _lead_text(percent: int) -> str:
    return f"{'Shape' if percent > 0 else 'Appearance'} first" if percent else "Together"


class MorphPanel(SettingsPanel):
    """How freely the shape changes, how time passes, and what the view shows."""

    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self.fluidity = Slider("Rigid to fluid", "How freely features may travel and bend", (0, 100), 50)
        self.faces = check_box("Pin faces", "Pin two portraits by their landmarks", checked=True)
        self.easing = choice_box(
            "How time speeds up and slows down", "Linear", "Ease in and out", "Ease in", "Ease out"
        )
        self.repeat = choice_box("Ping-pong applies to exported clips too", "Ping-pong", "Loop", "Once")
        self.lead = Slider("Timing", "Let the shape change before the appearance, or after", (-100, 100), 0, _lead_text)
        self.frames = number_box("In an export, both ends included. Clips run at 24 a second", (2, 9999), 48)
        self.solid = check_box("Solid frames", "Hand features over whole. Untick it for an even blend", checked=True)
        self.hold = Slider(
            "Hold", "The share of the time that the pictures stand still", (0, round(100 * MOST_HOLD)), 0
        )
        self.closed = check_box("Back to the first", "Go on from the last picture into the first, for a seamless loop")
        self.lit = check_box("Lit", "Light the preview by a material's maps", checked=True)
        self.lit.hide()
        self.grid = check_box("Deformation grid", "Show how the first picture is bent")
        self.notes = label(role="hint", wrap=True)
        self.fill(
            label("Shape", "heading"),
            self.fluidity,
            row(ActionButton(actions[PIN], "Add pins"), ActionButton(actions[CLEAR_PINS], "Clear")),
            row(self.solid, self.faces),
            label("Time", "heading"),
            row(self.easing, self.repeat),
            self.lead,
            self.hold,
            self.closed,
            row(label("Frames"), self.frames),
            label("View", "heading"),
            row(self.grid, self.lit),
            ActionButton(actions[SPLIT], "Compare with a fade"),
            self.notes,
            last=ActionButton(actions[EXPORT], main=True),
        )
        for control in (self.fluidity, self.faces, self.lead, self.grid, self.solid, self.hold, self.closed, self.lit):
            self.watch(control)
        for box, title in ((self.easing, "Easing"), (self.repeat, "Repeat"), (self.frames, "Frames")):
            self.watch(box, title)

    def show_work(self, work: MorphWork) -> None:
        with QSignalBlocker(self):
            self.fluidity.show_value(round(100 * work.settings.fluidity))
            self.faces.setChecked(work.settings.pin_faces)
            self.easing.setCurrentIndex(list(EASINGS).index(work.timing.easing))
            self.repeat.setCurrentIndex(REPEATS.index(work.repeat))
            self.lead.show_value(round(100 * work.timing.lead))
            self.frames.setValue(work.frames)
            self.solid.setChecked(work.settings.solid)
            self.hold.show_value(round(100 * work.timing.hold))
            self.closed.setChecked(work.timing.closed)

    @property
    def repetition(self) -> str:
        return REPEATS[self.repeat.currentIndex()]

    @property
    def timing(self) -> Timing:
        easing = list(EASINGS)[self.easing.currentIndex()]
        return Timing(easing, self.lead.value / 100, self.hold.value / 100, self.closed.isChecked())
