"""The letterhead, and what to do with a report under it: look at it, save it or issue it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QLocale, QSettings, Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QWidget,
)

from engine.model.errors import InputError
from engine.model.letterhead import Letterhead, Paper
from ui.dialogs.prompts import choose_file
from widgets.form_dialog import FormDialog
from widgets.style import choice_box, plain_label

_LABELS = {
    "company": "C&ompany",
    "client": "C&lient",
    "pipeline": "Name of the li&ne",
    "reference": "&Document number",
    "prepared_by": "P&repared by",
    "checked_by": "C&hecked by",
    "approved_by": "&Approved by",
}
# The client, the line and the number belong to one project.
_CARRIED_OVER = ("company", "prepared_by", "checked_by", "approved_by")
_PAPERS = {Paper.A4: "A4", Paper.LETTER: "Letter"}
_LONGEST_NAME = 100


def usual_letterhead() -> Letterhead:
    """As it was last filled in on this computer."""
    stored = QSettings()
    stored.beginGroup("letterhead")
    is_american = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
    paper = stored.value("paper", Paper.LETTER.value if is_american else Paper.A4.value)
    logo: Any = stored.value("logo", QByteArray())
    names: dict[str, Any] = {name: str(stored.value(name, "")) for name in _CARRIED_OVER}
    return Letterhead(
        **names,
        logo=bytes(logo.data()) if isinstance(logo, QByteArray) else b"",
        paper=Paper.LETTER if paper == Paper.LETTER else Paper.A4,
    )


def _remember(letterhead: Letterhead) -> None:
    stored = QSettings()
    stored.beginGroup("letterhead")
    for name in _CARRIED_OVER:
        stored.setValue(name, getattr(letterhead, name))
    stored.setValue("logo", QByteArray(letterhead.logo))
    stored.setValue("paper", letterhead.paper.value)


class ReportDialog(FormDialog):
    """Each action is a button, of which the first is the default. With none, there is OK."""

    def __init__(
        self,
        title: str,
        letterhead: Letterhead,
        parent: QWidget,
        about: str = "",
        actions: Mapping[str, Callable[[], object]] | None = None,
    ) -> None:
        super().__init__(title, parent)
        self.letterhead = letterhead
        self.fields = {
            name: QLineEdit(getattr(letterhead, name), maxLength=_LONGEST_NAME) for name in _LABELS
        }
        self.paper = choice_box("Paper", list(_PAPERS.values()))
        self.paper.setCurrentText(_PAPERS[letterhead.paper])
        self.logo = plain_label()
        self.logo.setMaximumHeight(40)
        self.choose_logo = QPushButton("Choose…", autoDefault=False)
        self.remove_logo = QPushButton("Remove", autoDefault=False)
        self.choose_logo.clicked.connect(self._choose_logo)
        self.remove_logo.clicked.connect(lambda: self._show_logo(b""))
        logo_row, body = QHBoxLayout(), QWidget()
        for widget in (self.logo, self.choose_logo, self.remove_logo):
            logo_row.addWidget(widget, stretch=int(widget is self.logo))
        form = QFormLayout(body)
        form.setContentsMargins(0, 0, 0, 0)
        for name, label in _LABELS.items():
            form.addRow(label, self.fields[name])
        form.addRow("Logo", logo_row)
        form.addRow("Paper", self.paper)
        kept = "The company, names, logo and paper are offered again in your next project."
        self.set_body(body, plain_label(f"{about} {kept}".strip(), wrap=True))
        self.choices: dict[str, QPushButton] = {}
        if actions:
            self.buttons.setStandardButtons(QDialogButtonBox.StandardButton.Cancel)
            for verb, action in actions.items():
                button = self.buttons.addButton(verb, QDialogButtonBox.ButtonRole.ActionRole)
                button.setDefault(not self.choices)
                button.clicked.connect(partial(self._choose, action))
                self.choices[verb] = button
        self.setMinimumWidth(540)
        self._show_logo(letterhead.logo)
        self.fields["company"].setFocus()

    def commit(self) -> None:
        names: dict[str, Any] = {name: edit.text().strip() for name, edit in self.fields.items()}
        paper = list(_PAPERS)[self.paper.currentIndex()]
        self.letterhead = replace(self.letterhead, paper=paper, **names)
        _remember(self.letterhead)

    def _choose(self, action: Callable[[], object], _: bool = False) -> None:
        self.accept()
        action()

    def _choose_logo(self) -> None:
        def chosen(path: Path) -> None:
            from engine.reports.pictures import read_logo

            try:
                self._show_logo(read_logo(path))
            except InputError as error:
                self.error.setText(str(error))

        choose_file(self, "Choose a logo", "Pictures (*.png *.jpg *.jpeg *.bmp *.gif)", chosen)

    def _show_logo(self, logo: bytes) -> None:
        self.letterhead, picture = replace(self.letterhead, logo=logo), QPixmap()
        self.error.clear()
        self.remove_logo.setEnabled(bool(logo))
        if picture.loadFromData(logo):
            modes = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
            self.logo.setPixmap(picture.scaled(160, 40, *modes))
        else:
            self.logo.setText("None")
