"""What the program remembers between starts, and where it keeps its log and its recovery files."""

import contextlib
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QStandardPaths

_MOST_RECENT = 8


class Settings:
    def __init__(self, folder: Path) -> None:
        self.log, self.recovery = folder / "fragilis.log", folder / "recovery"
        with contextlib.suppress(OSError):
            self.recovery.mkdir(parents=True, exist_ok=True)
        self._store = QSettings(str(folder / "settings.ini"), QSettings.Format.IniFormat)

    @classmethod
    def of_user(cls) -> "Settings":
        return cls(
            Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation))
        )

    def text(self, key: str, default: str = "") -> str:
        return str(self._store.value(key, default))

    def layout(self, key: str) -> QByteArray:
        value = self._store.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def keep(self, key: str, value: str | QByteArray) -> None:
        self._store.setValue(key, value)
        self._store.sync()

    @property
    def recent(self) -> list[Path]:
        return [Path(line) for line in self.text("recent").split("\n") if line and Path(line).is_file()]

    def note_recent(self, path: Path) -> None:
        self.keep(
            "recent", "\n".join(map(str, list(dict.fromkeys([path.resolve(), *self.recent]))[:_MOST_RECENT]))
        )
