"""What the user does to the project's site, and to a case's place on it."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu

from fragilis.files.choices import Choices
from fragilis.files.inputs.hazard import HazardInput
from fragilis.model.wording import listed
from fragilis.project import derived
from fragilis.project.cases import Case
from fragilis.project.loading import Loaded
from fragilis.project.site import hazard_of, serves, stands_on
from fragilis.workflows.slots import HAZARD
from fragilis_app import theme
from fragilis_app.importing import Importer
from fragilis_app.panels.banner import Banner
from fragilis_app.panels.inputs import SiteRow
from fragilis_app.prompts import Prompts
from fragilis_app.session import Session


class SiteEditor(QObject):
    def __init__(
        self, row: SiteRow, session: Session, importer: Importer, prompts: Prompts, banner: Banner
    ) -> None:
        super().__init__(row)
        self._session, self._importer, self._prompts, self._banner = session, importer, prompts, banner
        row.button.clicked.connect(lambda: self.browse())
        row.menu.aboutToShow.connect(lambda: self._fill_menu(row.menu))

    def _with_hazard_slot(self) -> list[Case]:
        return [case for case in self._session.cases if HAZARD in case.workflow.slots]

    def browse(self) -> None:
        if paths := self._prompts.files(f"Site: {HAZARD.help}", many=False):
            self._read(paths)

    def _read(self, paths: Sequence[Path], choices: Choices | None = None, preview: bool = False) -> None:
        def take(loaded: Loaded) -> None:
            if isinstance(loaded.data, HazardInput):
                self._choose(loaded.data)

        if not (cases := self._with_hazard_slot()):
            self._banner.tell("None of the cases takes a hazard. Add one that does first.", is_error=True)
            return
        self._importer.read_once(cases[0], HAZARD, paths, take, choices, preview)

    def _choose(self, site: HazardInput) -> None:
        """Cases with no hazard join it. Those that do not are named."""
        cases = self._with_hazard_slot()
        joining = {case.key for case in cases if hazard_of(case) is None and serves(site, case)}
        self._session.set_site("Choose the site", site, joining)
        if apart := [case for case in self._with_hazard_slot() if not stands_on(case, site)]:
            self._banner.tell(
                f"The site is not used for {listed((case.name for case in apart), 4)}, with a hazard of "
                f"{'its' if len(apart) == 1 else 'their'} own or an IM that the site lacks.",
                actions={"Use it for all cases": self._use_for_all},
            )

    def _use_for_all(self) -> None:
        if site := self._session.site:
            self._session.set_site("Use the site", site, {case.key for case in self._with_hazard_slot()})

    def _fill_menu(self, menu: QMenu) -> None:
        site = self._session.site
        paths, choices = ([Path(path) for path in site.paths], site.choices) if site else ([], None)
        menu.clear()
        menu.addAction("&Open a file…", self.browse)
        for text, preview in (("&Import preview…", True), ("&Reload", False)):
            menu.addAction(text, partial(self._read, paths, choices, preview)).setEnabled(bool(paths))
        menu.addAction("&Use for all cases", self._use_for_all).setEnabled(site is not None)
        remove = partial(self._session.set_site, "Remove the site", None)
        menu.addAction("Re&move", remove).setEnabled(site is not None)

    def add_to_menu_of(self, case: Case, menu: QMenu) -> None:
        """The ways to a case's hazard that need no file."""
        site, hazard = self._session.site, hazard_of(case)
        if site and hazard is not site:
            menu.addAction(
                "Use the project's &site", partial(self._session.set_site, "Use the site", site, {case.key})
            )
        if hazard and hazard is not site:
            menu.addAction("Ma&ke this the project's site", partial(self._choose, hazard))
        for other in self._session.cases:
            for name, curve in derived.site_hazards(other).items():
                menu.addAction(f"Take from {theme.literal(name)}", partial(self._take, curve))

    def _take(self, hazard: HazardInput) -> None:
        if case := self._session.current:
            self._session.update("Take hazard", [case.with_input(HAZARD.name, hazard)])
