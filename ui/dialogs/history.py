"""The pages of the audit trail and of the issued revisions."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QLineEdit, QVBoxLayout, QWidget

from engine.model.dossier import Revision
from engine.model.progress import Progress
from engine.model.sections import Table, Text
from engine.reports.trail import trail_csv
from engine.storage.audit import revision_table, trail_table
from ui.dialogs.notes import button, row_of, save_copy
from ui.dialogs.prompts import ask_text
from ui.shell import Shell
from widgets.style import plain_label
from widgets.text_panel import TextPanel
from widgets.text_table import TextTable

if TYPE_CHECKING:
    from engine.storage.verification import Verification


class TrailPage(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._document = shell, shell.document
        self._trail = Table("", (), ())
        self.table = TextTable("Audit trail", (5, 24, 8, 22, 20, 20, 24))
        self.details = TextPanel()
        self.details.setFixedHeight(7 * self.fontMetrics().lineSpacing())
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.name = QLineEdit(str(QSettings().value("name", "")), maxLength=80)
        self.name.setAccessibleName("Your name")
        self.name.setToolTip("It stands beside the computer's account in all later steps.")
        self.reason = button("Give a &reason…", self._give_reason)
        self.export = button("Save as &CSV…", self._export)
        page = QVBoxLayout(self)
        page.addLayout(row_of(self.search, None, plain_label("Your name"), self.name))
        page.addWidget(self.table, 1)
        page.addWidget(self.details)
        page.addLayout(row_of(self.reason, self.export, None))
        self.search.textChanged.connect(self.table.search)
        self.name.textEdited.connect(lambda text: QSettings().setValue("name", text))
        self.table.chosen_changed.connect(self._show_chosen)

    def refresh(self) -> None:
        if project := self._document.project:
            self._trail = trail_table(project.dossier.trail, self._document.units)
            self.table.show_table(self._trail)

    def _show_chosen(self) -> None:
        chosen = self.table.chosen
        self.reason.setEnabled(chosen is not None)
        cells = (
            () if chosen is None else zip(self._trail.header, self.table.rows[chosen], strict=True)
        )
        self.details.show_sections([Table("", (), tuple(cells)[2:])])

    def _give_reason(self) -> None:
        assert self.table.chosen is not None
        step, _, _, action, *_ = self.table.rows[self.table.chosen]
        give = partial(self._document.give_reason, int(step))
        ask_text(self, "Give a reason", f"Why was step {step} taken ({action})?", give)

    def _export(self) -> None:
        content = trail_csv(self._trail)
        save_copy(self._shell, self, "Save the audit trail", "audit-trail.csv", content)


class RevisionsPage(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._document = shell, shell.document
        self._found: dict[Revision, Verification] = {}
        self.table, self.result = TextTable("Issued revisions", (9, 50, 26, 26)), TextPanel()
        self.extract = button("Save the &PDF…", self._extract)
        self.verify = button("&Verify its numbers", self._verify)
        page = QVBoxLayout(self)
        page.addWidget(self.table, 1)
        page.addLayout(row_of(self.extract, self.verify, None))
        page.addWidget(self.result, 1)
        self.table.chosen_changed.connect(self._show_chosen)

    @property
    def _chosen(self) -> Revision | None:
        project, row = self._document.project, self.table.chosen
        return None if row is None or not project else project.dossier.revisions[row]

    def refresh(self) -> None:
        if project := self._document.project:
            revisions = project.dossier.revisions
            self._found = {r: found for r, found in self._found.items() if r in revisions}
            self.table.show_table(revision_table(revisions))
            self._show_chosen()

    def _show_chosen(self) -> None:
        revision = self._chosen
        self.extract.setEnabled(bool(revision))
        self.verify.setEnabled(bool(revision))
        hint = "No report has been issued yet. Issue one from the Report menu."
        if revision:
            hint = "Verifying computes a revision again, from the inputs that it was issued with."
        found = self._found.get(revision) if revision else None
        sections = found.sections(self._document.units) if found else [Text("", (hint,))]
        self.result.show_sections(sections)

    def _extract(self) -> None:
        if revision := self._chosen:
            name = f"revision-{revision.number}.pdf"
            save_copy(self._shell, self, "Save the report as it was issued", name, revision.pdf)

    def _verify(self) -> None:
        revision = self._chosen
        assert revision

        def work(progress: Progress) -> "Verification":
            from engine.storage.verification import verify_revision

            return verify_revision(revision, progress)

        def done(found: "Verification") -> None:
            self._found[revision] = found
            self.refresh()

        self._shell.jobs.start("verify", f"Verifying revision {revision.number}", work, done)
