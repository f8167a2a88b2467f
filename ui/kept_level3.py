"""Level 3 results go into the project as they arrive, and are spoken of while they are missing."""

from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QObject

from ui.shell import Shell

if TYPE_CHECKING:
    from ui.defect_workspace import DefectWorkspace


class Level3Keeper(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window)
        self._document = shell.document
        self._workspace = cast("DefectWorkspace", shell.workspaces["defect"])
        self._workspace.result_changed.connect(self._follow)

    def _follow(self) -> None:
        document, result = self._document, self._workspace.result
        if not (result and document.project):
            return
        if result.level3:
            document.keep_level3(result)
        elif document.project.dossier.level3_of(result.manual.id):
            from engine.reports.kept_level3 import headline_in

            text = headline_in(document.project, result, document.units)
            self._workspace.headline.show_headline(text)
