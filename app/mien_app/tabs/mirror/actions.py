"""What a user can ask of the Mirror tab."""

from typing import TYPE_CHECKING

from mien_app.shell.actions import METHODS, Action, Section
from mien_app.shell.tab_actions import EXPORTING, PANES

if TYPE_CHECKING:
    from mien_app.tabs.mirror.tab import MirrorTab  # noqa: F401

_SECTION = Section(METHODS)

START = Action["MirrorTab"](
    "start",
    _SECTION,
    "&Start or stop mirroring",
    "Switch the camera or the video on or off",
    run=lambda tab: tab.live.stop() if tab.live.is_on else tab.start(),
    keys=("Ctrl+M",),
    icon="webcam",
)
RECORD = Action["MirrorTab"](
    "record",
    _SECTION,
    "Re&cord",
    "Start or end a take",
    run=lambda tab: tab.record(),
    checked=lambda tab: tab.live.is_recording,
    keys=("Ctrl+R",),
    icon="record-circle-outline",
)
SET_NEUTRAL = Action["MirrorTab"](
    "neutral",
    _SECTION,
    "Set &neutral",
    "Relax your face, look at the camera, and click",
    run=lambda tab: tab.live.performer.set_neutral(),
    enabled=lambda tab: tab.live.is_on,
    keys=("N",),
    icon="emoticon-neutral-outline",
)
SEND_TO_MIRROR = Action["MirrorTab"](
    "to_mirror",
    EXPORTING,
    "Put on the &Mirror's face",
    "Let the model wear the edited photo",
    run=lambda tab: tab.studio.send_photo(tab.title),
    enabled=lambda tab: tab.studio.session.document is not None,
    icon="drama-masks",
)
EXPRESSIONS = Action["MirrorTab"](
    "mirror_expressions",
    _SECTION,
    "Add e&xpression photos…",
    "Give the portrait its person's own creases, from photos with a smile or raised brows",
    run=lambda tab: tab.face.ask_for_expressions(),
    enabled=lambda tab: tab.face.portrait is not None,
    icon="emoticon-happy-outline",
)
OUTPUT = Action["MirrorTab"](
    "output_window",
    PANES,
    "Output &window",
    "Show the picture alone, for OBS to capture",
    run=lambda tab: tab.model.toggle_output(),
    checked=lambda tab: not tab.model.output.isHidden(),
    icon="monitor-share",
)
