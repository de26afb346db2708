"""Where Mien keeps things for a user. ``MIEN_HOME`` puts all of it in one folder."""

import os
from pathlib import Path

import platformdirs


def _folder(usual: Path) -> Path:
    return Path(os.environ.get("MIEN_HOME") or usual)


def settings_file() -> Path:
    return _folder(platformdirs.user_config_path("mien", appauthor=False)) / "settings.ini"


def presets_folder() -> Path:
    return settings_file().parent / "presets"


def recovery_folder() -> Path:
    return _folder(platformdirs.user_state_path("mien", appauthor=False)) / "recovery"


def shoots_folder() -> Path:
    return _folder(platformdirs.user_data_path("mien", appauthor=False)) / "shoots"


def log_file() -> Path:
    return _folder(platformdirs.user_log_path("mien", appauthor=False)) / "mien.log"


def shoot_lock() -> Path:
    return settings_file().with_name("shoot.lock")
