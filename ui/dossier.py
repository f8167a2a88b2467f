"""Notes and photos, the audit trail and the issued revisions, in a window beside the main one."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QTabWidget, QVBoxLayout

from engine.model.dossier import Subject
from ui.actions import Command
from ui.dialogs.history import RevisionsPage, TrailPage
from ui.dialogs.notes import NotesPage
from ui.kept_level3 import Level3Keeper
from ui.shell import Shell
from widgets.form_dialog import FittedDialog


class DossierDialog(FittedDialog):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window)
        self.setWindowTitle("Project record")
        self.notes, self.trail = NotesPage(shell), TrailPage(shell)
        self.revisions, self.tabs = RevisionsPage(shell), QTabWidget()
        self.tabs.addTab(self.notes, "Notes and photos")
        self.tabs.addTab(self.trail, "Audit trail")
        self.tabs.addTab(self.revisions, "Issued revisions")
        self.tabs.currentChanged.connect(self.refresh)
        QVBoxLayout(self).addWidget(self.tabs)
        self.addActions([shell.commands[name] for name in ("undo", "redo", "save")])
        self.resize(1180, 600)

    def refresh(self) -> None:
        if self.isVisible():
            pages: list[NotesPage | TrailPage | RevisionsPage] = [
                self.notes, self.trail, self.revisions
            ]  # fmt: skip
            pages[self.tabs.currentIndex()].refresh()


class Dossiers(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window)
        self._shell, self._document = shell, shell.document
        self.dialog: DossierDialog | None = None
        self._level3 = Level3Keeper(shell)
        self._document.project_changed.connect(self._refresh)
        self._document.units_changed.connect(self._refresh)
        self._document.selection_changed.connect(self._follow_selection)
        self._document.started.connect(self._put_away)
        command = partial(Command, enabled=lambda: shell.document.project, menu="Re&port")
        shell.add_commands({
            "notes": command("&Notes and photos…", partial(self.show, 0), shortcut="Ctrl+Shift+N"),
            "trail": command("Audit &trail…", partial(self.show, 1)),
            "revisions": command("Issued re&visions…", partial(self.show, 2)),
        })  # fmt: skip

    def show(self, page: int) -> None:
        dialog = self.dialog = self.dialog or DossierDialog(self._shell)
        dialog.tabs.setCurrentIndex(page)
        dialog.show()
        dialog.raise_()
        dialog.activateWindow()
        dialog.refresh()
        dialog.notes.refresh(self._at_hand())
        if page == 0:
            dialog.notes.text.setFocus()

    def _selected(self) -> Subject | None:
        results, selection = self._document.results, self._document.selection
        return Subject(int(results.ids[selection[0]])) if results and len(selection) == 1 else None

    def _at_hand(self) -> Subject:
        workspace = self._shell.workspaces.get("defect")
        manual = getattr(workspace, "manual", None)
        if workspace and manual and any(dock.isVisible() for dock in workspace.docks.values()):
            return Subject(manual_id=manual.id)
        return self._selected() or Subject()

    def _refresh(self) -> None:
        if self.dialog:
            self.dialog.refresh()

    def _follow_selection(self) -> None:
        project, subject = self._document.project, self._selected()
        if not (project and subject):
            return
        notes, photos = project.dossier.notes_on(subject), project.dossier.photos_of(subject)
        if notes or photos:
            kinds = " and ".join(["notes"] * bool(notes) + ["photos"] * bool(photos))
            self._shell.say(f"This defect has {kinds}: Ctrl+Shift+N.")
        # Words that are half written stay with what they are about.
        if self.dialog and self.dialog.isVisible() and not self.dialog.notes.text.toPlainText():
            self.dialog.notes.refresh(subject)

    def _put_away(self) -> None:
        self._shell.jobs.drop("photo", "photos", "verify")
        if self.dialog:
            self.dialog.close()
            self.dialog.deleteLater()
            self.dialog = None
