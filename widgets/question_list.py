"""The reader's questions, each with its possible answers. None is answered beforehand."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFrame, QGridLayout, QLineEdit, QScrollArea, QWidget

from engine.model.mapping import Answer, ListingMapping, Question
from widgets.listing_preview import SteadyBox
from widgets.style import plain_label

_TALLEST = 190
_ANSWER_WIDTH = 330


class QuestionList(QScrollArea):
    """A question stays in view once it is answered, so that the answer can be changed."""

    answered = Signal(object)
    withdrawn = Signal(object)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.editors: list[QComboBox | QLineEdit] = []
        self._shown: list[Question] = []

    def forget(self) -> None:
        self._shown = []

    def show_questions(self, questions: Sequence[Question], mapping: ListingMapping) -> None:
        new = {(q.topic, q.target): q for q in sorted(questions, key=lambda q: not q.blocking)}
        old = {
            (q.topic, q.target): q
            for q in self._shown
            if (q.topic, q.target) in new or _given(q, mapping)
        }
        self._shown = list((old | new).values())
        body = QWidget()
        grid = QGridLayout(body)
        grid.setContentsMargins(0, 0, 4, 4)
        grid.setColumnStretch(1, 1)
        self.editors = []
        for line, question in enumerate(self._shown):
            is_open = (question.topic, question.target) in new
            state = "Answered" if not is_open else "Needed" if question.blocking else "Optional"
            mark = plain_label(state)
            mark.setStyleSheet("font-weight: bold" * (state == "Needed"))
            mark.setMinimumWidth(self.fontMetrics().horizontalAdvance("Answered") + 8)
            text = question.text[0].upper() + question.text[1:]
            if is_open and question.suggested:
                text += f" The values suggest: {_label(question, question.suggested)}."
            editor = self._editor(question, _given(question, mapping))
            editor.setFixedWidth(_ANSWER_WIDTH)
            editor.setAccessibleName(question.text)
            for place, widget in enumerate((mark, plain_label(text, wrap=True), editor)):
                grid.addWidget(widget, line, place)
            self.editors.append(editor)
        scrolled = self.verticalScrollBar().value()
        self.setWidget(body)
        self.setVisible(bool(self._shown))
        self.setFixedHeight(min(max(body.heightForWidth(1050), 0) + 2, _TALLEST))
        self.verticalScrollBar().setValue(scrolled)

    def _editor(self, question: Question, given: Answer | None) -> QComboBox | QLineEdit:
        if not question.choices:
            field = QLineEdit(given.value if given else "", placeholderText="With its unit")
            field.editingFinished.connect(partial(self._typed, question, field))
            return field
        box = SteadyBox()
        box.setPlaceholderText("Choose…")
        for choice in question.choices:
            box.addItem(
                choice.label + " (the values suggest this)" * (choice.answer == question.suggested)
            )
        answers = [choice.answer for choice in question.choices]
        box.setCurrentIndex(answers.index(given) if given in answers else -1)
        box.activated.connect(partial(self._chosen, answers))
        return box

    def _chosen(self, answers: list[Answer], index: int) -> None:
        """An answer about one column takes back that about its rival."""
        for rival in answers:
            if rival.key != answers[index].key:
                self.withdrawn.emit(rival)
        self.answered.emit(answers[index])

    def _typed(self, question: Question, field: QLineEdit) -> None:
        if field.isModified() and field.text().strip():
            field.setModified(False)
            self.answered.emit(Answer(question.topic, question.target, field.text().strip()))


def _label(question: Question, answer: Answer) -> str:
    return next((each.label for each in question.choices if each.answer == answer), answer.value)


def _given(question: Question, mapping: ListingMapping) -> Answer | None:
    offered = [choice.answer for choice in question.choices]
    own = (question.topic, question.target.casefold())
    return next((a for a in reversed(mapping.answers) if a in offered or a.key == own), None)
