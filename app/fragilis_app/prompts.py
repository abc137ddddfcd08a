"""The system's file dialogs, which start in the last folder, and the questions before work is lost."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from fragilis.model.wording import listed
from fragilis_app.settings import Settings

PROJECTS = "Fragilis projects (*.fragilis);;All files (*)"


class Prompts:
    def __init__(self, parent: QWidget, settings: Settings) -> None:
        self._parent, self._settings = parent, settings

    @property
    def _start(self) -> Path:
        return Path(self._settings.text("folder", str(Path.home())))

    def _noted(self, names: list[str]) -> list[Path]:
        paths = [Path(name) for name in names if name]
        if paths:
            self._settings.keep("folder", str(paths[0].parent))
        return paths

    def files(self, title: str, many: bool = True, kinds: str = "All files (*)") -> list[Path]:
        if many:
            return self._noted(QFileDialog.getOpenFileNames(self._parent, title, str(self._start), kinds)[0])
        return self._noted([QFileDialog.getOpenFileName(self._parent, title, str(self._start), kinds)[0]])

    def folder(self, title: str) -> Path | None:
        return next(
            iter(self._noted([QFileDialog.getExistingDirectory(self._parent, title, str(self._start))])), None
        )

    def target(self, title: str, name: str, kinds: dict[str, str]) -> Path | None:
        """``kinds`` maps suffixes to their names. A name with none of them gets the chosen one."""
        filters = {f"{text} (*{suffix})": suffix for suffix, text in kinds.items()}
        typed, chosen = QFileDialog.getSaveFileName(
            self._parent, title, str(self._start / f"{name}{next(iter(kinds))}"), ";;".join(filters)
        )
        for path in self._noted([typed]):
            if path.suffix.lower() in kinds:
                return path
            path = path.with_name(path.name + filters.get(chosen, next(iter(kinds))))
            if not path.exists() or self.may_replace([path]):
                return path
        return None

    def may_replace(self, paths: list[Path]) -> bool:
        button, text = (
            QMessageBox.StandardButton,
            f"The folder has a file of yours by the same name. Replace {listed((p.name for p in paths), 4)}?",
        )
        box = QMessageBox(QMessageBox.Icon.Question, "Fragilis", text, button.Yes | button.No, self._parent)
        box.setDefaultButton(button.No)
        box.setTextFormat(Qt.TextFormat.PlainText)
        return box.exec() == button.Yes

    def keep_changes(self) -> bool | None:
        """Whether to save unsaved work, or None to go back to it."""
        button = QMessageBox.StandardButton
        answer = QMessageBox.question(
            self._parent,
            "Fragilis",
            "Save the changes to this project?",
            button.Save | button.Discard | button.Cancel,
            button.Save,
        )
        return {button.Save: True, button.Discard: False}.get(answer)

    def replace_newer(self, path: Path) -> bool | None:
        """True to replace what was saved from elsewhere, False to save under another name, or None."""
        text = (
            f"{path.name} was changed by another window or program after it was opened or saved here. "
            "If you replace it, those changes are lost."
        )
        box = QMessageBox(
            QMessageBox.Icon.Warning, "Fragilis", text, QMessageBox.StandardButton.Cancel, self._parent
        )
        box.setTextFormat(Qt.TextFormat.PlainText)
        elsewhere = box.addButton("Save &as…", QMessageBox.ButtonRole.AcceptRole)
        over = box.addButton("&Replace", QMessageBox.ButtonRole.DestructiveRole)
        box.setDefaultButton(elsewhere)
        box.exec()
        return True if box.clickedButton() is over else False if box.clickedButton() is elsewhere else None
