"""Everything that a user can ask for, as data. Menus, keys, buttons and tooltips all come from here."""

from typing import NamedTuple


class Command(NamedTuple):
    id: str
    title: str
    tip: str
    keys: tuple[str, ...] = ()
    icon: str = ""


_SEPARATOR = None

# fmt: off
MENUS: dict[str, tuple[Command | None, ...]] = {
    "&File": (
        Command("open", "&Open…", "Open a file", ("Ctrl+O",), "folder-open-outline"),
        Command("recent", "Open &recent", "Files opened lately"),
        Command("sample", "Open a &sample", "Try this tab on a sample", (), "image-outline"),
        _SEPARATOR,
        Command("save", "Sa&ve the project", "Keep the work of every tab in one file", ("Ctrl+S",),
                "content-save-outline"),
        Command("save_as", "Save the project &as…", "Save it under another name", ("Ctrl+Shift+S",)),
        _SEPARATOR,
        Command("batch", "Retouch man&y photos…", "Use one preset on them all", ("Ctrl+B",), "image-multiple-outline"),
        Command("export", "&Export…", "Write the result to a file", ("Ctrl+E",), "export-variant"),
        Command("to_morph", "Send to Mor&ph", "Use this picture in a morph", (), "transition-masked"),
        Command("to_mirror", "Put on the &Mirror's face", "Let the model wear this picture", (), "drama-masks"),
        _SEPARATOR,
        Command("quit", "&Quit", "Close Mien", ("Ctrl+Q",)),
    ),
    "&Edit": (
        Command("undo", "&Undo", "Take back the last step", ("Ctrl+Z",), "undo"),
        Command("redo", "&Redo", "Take the step again", ("Ctrl+Shift+Z", "Ctrl+Y"), "redo"),
        _SEPARATOR,
        Command("paste", "&Paste", "Open the picture or file on the clipboard", ("Ctrl+V",), "content-paste"),
        Command("cancel", "&Cancel", "Stop drawing, or stop the work in progress", ("Esc",), "close"),
    ),
    "&Select": (
        Command("find_skin", "&Find skin", "Select the skin of every face", ("F",), "face-recognition"),
        Command("select_none", "&Clear selection", "Select nothing", ("Ctrl+D",), "selection-off"),
        _SEPARATOR,
        Command("subtract", "&Subtract", "Draw to take away from the selection; or hold Alt", ("X",),
                "vector-difference-ba"),
    ),
    "&Tools": (
        Command("polygon", "&Polygon", "Select by clicking points", ("P",), "vector-polygon"),
        Command("lasso", "&Lasso", "Select by drawing round", ("L",), "lasso"),
        Command("brush", "Selection &brush", "Select by painting", ("B",), "brush"),
        Command("pan", "Pa&n", "Move the picture; or hold Space", ("H",), "hand-back-right-outline"),
        _SEPARATOR,
        Command("heal", "Spot &heal", "Click a spot to remove it at once", ("J",), "bandage"),
        Command("mark", "&Mark a flaw", "Paint over a flaw that was missed", ("M",), "marker"),
        Command("keep", "&Keep", "Paint over what must stay, such as a mole", ("K",), "shield-check-outline"),
        _SEPARATOR,
        Command("landmarks", "Lan&dmarks", "Correct landmarks, or choose a face", ("A",), "dots-hexagon"),
        Command("draw", "Draw a &wrinkle", "Add a wrinkle along a stroke", ("D",), "draw"),
        Command("erase", "&Erase wrinkles", "Erase transferred wrinkles", ("E",), "eraser"),
        _SEPARATOR,
        Command("larger", "L&arger brush", "Make the brush larger", ("]",)),
        Command("smaller", "&Smaller brush", "Make the brush smaller", ("[",)),
    ),
    "&Actions": (
        Command("remove", "&Remove", "Remove the flaws in the selection, or with none on every face",
                ("Ctrl+Return", "R"), "auto-fix"),
        _SEPARATOR,
        Command("age", "&Age", "Take the face to the target age", ("Ctrl+Return", "R"), "timer-sand"),
        Command("fill", "&Fill", "Continue the texture through the selection", ("Ctrl+Return", "R"), "texture-box"),
        Command("vary", "Another &variation", "Fill the same hole differently", ("V",), "dice-multiple-outline"),
        Command("grow", "&Grow a texture…", "Make a large texture of the selection", ("G",), "arrow-expand-all"),
        _SEPARATOR,
        Command("swap", "S&wap the pictures", "Morph the other way", ("W",), "swap-vertical"),
        Command("pin", "Add p&ins", "Click pairs of points that must meet", ("T",), "pin-outline"),
        _SEPARATOR,
        Command("start", "&Start or stop mirroring", "Switch the camera on or off", ("Ctrl+M",), "webcam"),
        Command("record", "Re&cord", "Start or end a take", ("Ctrl+R",), "record-circle-outline"),
        Command("neutral", "Set &neutral", "Relax your face, look at the camera, and click", ("N",),
                "emoticon-neutral-outline"),
        Command("play", "&Play or pause", "Play or pause; or press Space", ("Ctrl+P",), "play"),
    ),
    "&View": (
        Command("zoom_in", "Zoom &in", "Come closer; or turn the wheel", ("Ctrl++", "Ctrl+="), "magnify-plus-outline"),
        Command("zoom_out", "Zoom &out", "Step back; or turn the wheel", ("Ctrl+-",), "magnify-minus-outline"),
        Command("fit", "&Fit", "Show the whole picture", ("Ctrl+0",), "fit-to-screen-outline"),
        Command("actual", "&Actual pixels", "Zoom to 100%", ("Ctrl+1",), "magnify-scan"),
        _SEPARATOR,
        Command("split", "&Before and after", "Compare across a divider", ("Y",), "compare"),
        Command("original", "Ori&ginal (hold C)", "Show the photo as it was opened; or hold C or \\", (),
                "image-outline"),
        Command("overlay", "Over&lay", "Tint the flaws or wrinkles found", ("O",), "eye-outline"),
        Command("history", "&History", "Hide, weaken or delete any edit", ("Ctrl+H",), "history"),
        Command("details", "&Details", "Plot how the method decided", ("I",), "chart-bell-curve"),
    ),
    "&Help": (
        Command("about", "&About Mien", "The version and the credits", (), "information-outline"),
    ),
}
# fmt: on
