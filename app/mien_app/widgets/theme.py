"""A neutral dark look, so that nothing tints the user's judgement of colour."""

import qtawesome
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

BACKDROP = "#1b1b1b"
PANEL = "#2a2a2a"
CONTROL = "#3b3b3b"
TEXT = "#e2e2e2"
DIM = "#9c9c9c"
DISABLED = "#787878"
ACCENT = "#3d8bdc"
FLAW = "#19d7e6"
KEEP = "#7ee05a"
WARNING = "#f2b552"

_STYLE = f"""
QToolTip {{ background: #101010; color: {TEXT}; border: 1px solid #484848; padding: 4px; }}
QMenuBar, QStatusBar {{ background: #222; }}
QMenuBar::item {{ padding: 4px 9px; }}
QMenuBar::item:selected, QMenu::item:selected {{ background: {ACCENT}; }}
QStatusBar::item {{ border: 0; }}
QTabWidget::pane {{ border: 0; }}
QTabWidget, QTabBar {{ background: #222; }}
QTabBar::tab {{ padding: 7px 20px; color: {DIM}; background: #222; border-bottom: 2px solid transparent; }}
QTabBar::tab:hover {{ color: {TEXT}; }}
QTabBar::tab:selected {{ color: white; border-bottom-color: {ACCENT}; }}
QToolButton {{ border: 0; border-radius: 4px; padding: 5px; }}
QToolButton:hover {{ background: {CONTROL}; }}
QToolButton:checked {{ background: #35587d; }}
QFileDialog QToolButton {{ background: #8c8c8c; }}
QToolButton[role="fold"] {{ color: {DIM}; background: none; padding: 4px 0; }}
QPushButton {{ background: {CONTROL}; border: 1px solid transparent; border-radius: 4px; padding: 6px 10px; }}
QPushButton:hover {{ background: #484848; }}
QPushButton:focus {{ border-color: {DIM}; }}
QPushButton:pressed, QPushButton:checked {{ background: #35587d; }}
QPushButton[role="main"] {{ background: {ACCENT}; color: white; font-weight: 600; padding: 9px 16px; }}
QPushButton[role="main"]:hover {{ background: #549ce6; }}
QPushButton:disabled {{ background: #323232; color: {DISABLED}; }}
QWidget[role="banner"] {{ background: #2c435c; }}
QLabel[role="heading"] {{ color: {DIM}; font-weight: 600; padding-top: 8px; qproperty-indent: 0; }}
QLabel[role="hint"] {{ color: {DIM}; }}
QLabel[role="warning"] {{ color: {WARNING}; }}
QLabel[role="title"] {{ font-size: 17pt; }}
QSlider {{ min-height: 18px; }}
QSlider::groove:horizontal {{ height: 4px; background: #4a4a4a; border-radius: 2px; }}
QSlider::sub-page:horizontal {{ background: {ACCENT}; border-radius: 2px; }}
QSlider::handle:horizontal {{ width: 14px; margin: -5px 0; background: {TEXT}; border-radius: 7px; }}
QSlider::handle:horizontal:disabled, QSlider::sub-page:horizontal:disabled {{ background: {DISABLED}; }}
QProgressBar {{ border: 0; background: #4a4a4a; border-radius: 3px; max-height: 6px; }}
QProgressBar::chunk {{ background: {ACCENT}; border-radius: 3px; }}
QListView[role="history"]::item {{ padding: 3px 0; }}
QListWidget, QListView[role="history"] {{ background: {BACKDROP}; border: 0; border-radius: 4px; }}
QListView::indicator:unchecked {{ border: 1px solid {DIM}; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QScrollArea {{ border: 0; }}
QScrollBar:vertical {{ background: {BACKDROP}; width: 10px; }}
QScrollBar::handle:vertical {{ background: {DISABLED}; border-radius: 3px; margin: 2px; min-height: 24px; }}
QScrollBar::add-line:vertical, QScrollBar::sub-line:vertical {{ height: 0; }}
QScrollBar::add-page:vertical, QScrollBar::sub-page:vertical {{ background: none; }}
QMenu {{ background: {PANEL}; }}
QMenu::item:disabled {{ color: {DISABLED}; }}
QSplitter::handle {{ background: #222; }}
"""


def apply_theme(application: QApplication) -> None:
    application.setStyle("Fusion")
    role = QPalette.ColorRole
    palette = QPalette(QColor(CONTROL), QColor(PANEL))
    colours = {role.Base: "#4a4a4a", role.AlternateBase: CONTROL, role.Highlight: ACCENT, role.PlaceholderText: DIM}
    for which, colour in colours.items():
        palette.setColor(which, QColor(colour))
    for which in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(which, QColor(TEXT))
        palette.setColor(QPalette.ColorGroup.Disabled, which, QColor(DISABLED))
    palette.setColor(QPalette.ColorGroup.Disabled, role.Base, QColor("#323232"))
    application.setPalette(palette)
    application.setStyleSheet(_STYLE)


def icon(name: str, colour: str = TEXT) -> QIcon:
    """One of the Material Design Icons."""
    made: QIcon = qtawesome.icon(f"mdi6.{name}", color=colour, color_disabled=DISABLED)
    return made


def wash(colour: str, alpha: int = 120) -> QColor:
    """A translucent colour to tint a picture with. ``alpha`` is from 0 to 255."""
    translucent = QColor(colour)
    translucent.setAlpha(alpha)
    return translucent
