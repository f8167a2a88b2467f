"""The import dialog: the reader's questions first, and then what it made of each column."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import (
    QApplication,
    QDialogButtonBox,
    QHBoxLayout,
    QInputDialog,
    QPushButton,
    QSpinBox,
    QTabWidget,
    QWidget,
)

from engine.model.errors import InputError
from engine.model.mapping import CHOICES, Answer, ListingMapping, Topic
from engine.readers import templates
from ui.dialogs.prompts import confirm
from widgets.form_dialog import FormDialog
from widgets.listing_preview import ColumnTable, EventTable
from widgets.question_list import QuestionList
from widgets.style import choice_box, plain_label

if TYPE_CHECKING:
    from engine.readers.listing import Reading

Study = Callable[
    [str | None, ListingMapping, Callable[["Reading"], None], Callable[[str], None]], None
]
"""Reads a sheet with a mapping, and calls back with the reading, or with why there is none."""
_SETTLE_MS = 350
_MOST_CAUTIONS = 3


class ImportDialog(FormDialog):
    def __init__(self, name: str, reading: "Reading", study: Study, parent: QWidget) -> None:
        super().__init__(f"Import {name}", parent)
        self.reading, self.mapping, self._study = reading, reading.mapping, study
        self.is_current = True
        self.questions, self.columns, self.events = QuestionList(), ColumnTable(), EventTable()
        self.summary = plain_label(wrap=True)
        self.cautions = plain_label(wrap=True)
        self.cautions.setStyleSheet("background: #ffe9b8; color: black; padding: 3px")
        self._timer = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._timer.timeout.connect(self._read)
        self.finished.connect(self._timer.stop)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.columns, "Columns")
        self.tabs.addTab(self.events, "Events")
        self.set_body(self.questions, self._file_row(), self.tabs, self.summary, self.cautions)
        self.ok = self.buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.ok.setText("Import")
        for part in (self.questions, self.columns, self.events):
            part.answered.connect(self.answer)
        self.questions.withdrawn.connect(self._withdraw)
        self._show(reading)
        self.resize(1120, 660)

    def _file_row(self) -> QWidget:
        preview = self.reading.preview
        self.sheet = choice_box("Sheet", preview.sheets)
        self.sheet.setCurrentText(preview.sheet or "")
        self.sheet.activated.connect(self._change_sheet)
        self.header_row = QSpinBox(maximum=9999)
        self.header_row.setSpecialValueText("None")
        self.header_row.setKeyboardTracking(False)
        self.header_row.setAccessibleName("Header row")
        self.header_row.valueChanged.connect(self._change_header_row)
        self.decimal = choice_box("Decimal sign", ["From the values"])
        for value, label in CHOICES[Topic.DECIMAL].items():
            self.decimal.addItem(label, value)
        self.decimal.activated.connect(self._change_decimal)
        self.template = choice_box("Template")
        self.template.activated.connect(self._apply_template)
        self.save, self.delete = QPushButton("Save as…"), QPushButton("Delete")
        self.save.setToolTip("Keep these answers for the next file that has this header")
        self.save.clicked.connect(self._ask_for_name)
        self.delete.clicked.connect(self._confirm_deleting)
        holder = QWidget()
        row = QHBoxLayout(holder)
        row.setContentsMargins(0, 0, 0, 0)
        for box in (self.sheet,) * bool(preview.sheets) + (self.header_row, self.decimal):
            row.addWidget(plain_label(box.accessibleName()))
            row.addWidget(box)
            row.addSpacing(10)
        row.addStretch()
        for widget in (plain_label("Template"), self.template, self.save, self.delete):
            row.addWidget(widget)
        for button in (self.save, self.delete):
            button.setAutoDefault(False)
        return holder

    def answer(self, answer: Answer) -> None:
        mapping = self.mapping
        if answer.topic == Topic.COLUMN:  # The unit was chosen for the old meaning.
            mapping = mapping.without(Topic.UNIT, answer.target)
        self._change(mapping.with_answers([answer]))

    def _withdraw(self, answer: Answer) -> None:
        if answer in self.mapping.answers:
            self.mapping = self.mapping.without(answer.topic, answer.target)

    def _change(self, mapping: ListingMapping) -> None:
        self.mapping, self.is_current = mapping, False
        self.ok.setEnabled(False)
        self.save.setEnabled(False)
        self.error.clear()
        self.summary.setText("Reading…")
        self._timer.start()

    def _read(self) -> None:
        mapping = self.mapping

        def arrived(reading: "Reading") -> None:
            if mapping is not self.mapping:  # A later answer is waiting to be read with.
                return
            if QApplication.activePopupWidget():  # Showing it would close the list in use.
                QTimer.singleShot(_SETTLE_MS, self, partial(arrived, reading))
                return
            name = focus.accessibleName() if (focus := self.focusWidget()) else ""
            self._show(reading)
            editors = [*self.questions.editors, *self.columns.boxes, *self.events.kinds.values()]
            for editor in editors:
                if name and editor.accessibleName() == name:
                    editor.setFocus()

        self._study(self.sheet.currentText() or None, mapping, arrived, self._stopped)

    def _stopped(self, reason: str) -> None:
        self.summary.clear()
        self.error.setText(reason)

    def _start_again(self, mapping: ListingMapping) -> None:
        self.questions.forget()
        self._change(mapping)

    def _change_sheet(self) -> None:
        if self.sheet.currentText() != self.reading.preview.sheet or not self.is_current:
            self._start_again(ListingMapping())

    def _change_header_row(self, row: int) -> None:
        """Answers about columns go with the header that they were given for."""
        kept = (a for a in self.mapping.answers if a.topic not in (Topic.COLUMN, Topic.UNIT))
        self._start_again(
            ListingMapping(tuple(kept)).with_answers([Answer(Topic.HEADER_ROW, "", str(row))])
        )

    def _change_decimal(self) -> None:
        if sign := self.decimal.currentData():
            self.answer(Answer(Topic.DECIMAL, "", sign))
        else:
            self._change(self.mapping.without(Topic.DECIMAL))

    def _show(self, reading: "Reading") -> None:
        from engine.reports.reading import reading_cautions, reading_sentence, refusal_words

        self.reading, self.mapping, self.is_current = reading, reading.mapping, True
        preview, run = reading.preview, reading.run
        self.questions.show_questions(reading.questions, self.mapping)
        self.columns.show_preview(preview, {question.target for question in reading.questions})
        self.events.show_events(preview.events)
        self.tabs.setTabEnabled(1, bool(preview.events))
        self.header_row.blockSignals(True)
        self.header_row.setValue(preview.header_row)
        self.header_row.blockSignals(False)
        self.decimal.setCurrentIndex(
            max(self.decimal.findData(self.mapping.value(Topic.DECIMAL)), 0)
        )
        self._list_templates()
        is_asked = any(question.blocking for question in reading.questions)
        self.summary.setText(reading_sentence(run) if run else "")
        waiting = "Answer the questions above." if is_asked else refusal_words(reading.refusal)
        self.error.setText(reading.belied if run else waiting)
        said = (reading.belied, *(question.message for question in reading.questions))
        cautions = reading_cautions(run, said) if run else []
        # Their cure is this dialog.
        cautions = [text.partition(" If that is ")[0] for text in cautions]
        if (more := len(cautions) - _MOST_CAUTIONS) > 1:
            cautions[_MOST_CAUTIONS:] = [f"{more} more cautions will be under Data quality."]
        self.cautions.setText("\n".join(cautions))
        self.cautions.setVisible(bool(cautions))
        self.ok.setEnabled(run is not None)
        self.save.setEnabled(run is not None)

    def commit(self) -> None:
        if not (self.is_current and self.reading.run):
            raise InputError("The listing is not read yet.")

    def _list_templates(self) -> None:
        self._templates = templates.saved_templates()
        self.template.clear()
        self.template.addItems(["None", *(template.name for template in self._templates)])
        names = [template.name for template in self._templates]
        is_saved = self.mapping.template in names
        self.template.setCurrentIndex(names.index(self.mapping.template) + 1 if is_saved else 0)
        self.delete.setEnabled(is_saved)

    def _apply_template(self, index: int) -> None:
        chosen = self._templates[index - 1] if index else None
        self._start_again(
            ListingMapping(chosen.answers, chosen.name) if chosen else ListingMapping()
        )

    def _ask_for_name(self) -> None:
        dialog = QInputDialog(self)
        dialog.setWindowTitle("Save a template")
        dialog.setLabelText("A name for it, such as the vendor's. One of that name is replaced.")
        dialog.setTextValue(self.mapping.template)
        dialog.textValueSelected.connect(self._save_template)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _save_template(self, name: str) -> None:
        template = templates.template_of(name, self.reading.preview.headers, self.mapping)
        try:
            templates.save_template(template)
        except InputError as error:
            self.error.setText(str(error))
        else:
            self.mapping = ListingMapping(self.mapping.answers, template.name)
            self.error.clear()
            self._list_templates()

    def _confirm_deleting(self) -> None:
        name = self.template.currentText()
        confirm(self, f"Delete the template '{name}'?", "Delete", partial(self._delete, name))

    def _delete(self, name: str) -> None:
        try:
            templates.delete_template(name)
        except InputError as error:
            self.error.setText(str(error))
        self._list_templates()
