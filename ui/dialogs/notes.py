"""The page of notes and photos."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QBuffer, QByteArray, QSize, Qt
from PySide6.QtGui import QImage, QImageReader, QPixmap
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QPlainTextEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from engine.model.dossier import Note, Photo, Subject
from engine.model.progress import Progress
from engine.storage import notes
from engine.storage.atomic import write_file
from ui.dialogs.prompts import choose_file, choose_files
from ui.shell import Shell
from widgets.style import choice_box, plain_label
from widgets.text_table import TextTable

_PREVIEW = QSize(380, 280)
_PHOTOS = "Photos (*.jpg *.jpeg *.png *.JPG *.JPEG *.PNG);;All files (*)"


def button(title: str, run: Callable[[], object]) -> QPushButton:
    made = QPushButton(title, autoDefault=False)
    made.clicked.connect(lambda: run())
    return made


def row_of(*widgets: QWidget | None) -> QHBoxLayout:
    """None is the gap that takes up spare width."""
    row = QHBoxLayout()
    for widget in widgets:
        if widget is None:
            row.addStretch()
        else:
            row.addWidget(widget)
    return row


def _preview(content: bytes, size: QSize, progress: Progress) -> QImage:
    buffer = QBuffer()
    buffer.setData(QByteArray(content))
    reader = QImageReader(buffer)
    reader.setAutoTransform(True)
    ratio, smooth = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
    reader.setScaledSize(reader.size().scaled(size * 2, ratio).boundedTo(reader.size()))
    return reader.read().scaled(size, ratio, smooth)


class NotesPage(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._document = shell, shell.document
        self._items: list[Note | Photo] = []
        self._subjects: list[Subject] = []
        self._editing: Note | Photo | None = None
        self.table = TextTable("Notes and photos", (14, 38, 12))
        self.about, self.text = choice_box("About"), QPlainTextEdit(tabChangesFocus=True)
        self.text.setPlaceholderText("Write a note, or the caption of the photos that you add.")
        self.text.setMaximumHeight(5 * self.fontMetrics().lineSpacing())
        self.picture, self.words = QLabel(), QPlainTextEdit(readOnly=True)
        self.picture.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.words.setPlaceholderText("Notes and photos are saved with the project.")
        self.words.setFixedWidth(_PREVIEW.width())
        self.add_note = button("Add &note", self._add_note)
        self.add_photos = button("Add &photos…", self._choose_photos)
        self.edit, self.remove = button("&Edit", self._edit), button("&Remove", self._remove)
        self.locate = button("&Select the defect", self._locate)
        self.save_photo = button("Save the p&hoto…", self._save_photo)

        side, body, page = QVBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        side.addWidget(self.picture)
        side.addWidget(self.words)
        body.addWidget(self.table, 1)
        body.addLayout(side)
        page.addLayout(body, 1)
        page.addLayout(row_of(self.edit, self.remove, self.locate, self.save_photo, None))
        page.addSpacing(8)
        page.addWidget(self.text)
        page.addLayout(
            row_of(plain_label("About"), self.about, self.add_note, self.add_photos, None)
        )
        self.table.chosen_changed.connect(self._show_chosen)
        self.text.textChanged.connect(self._enable)

    @property
    def _chosen(self) -> Note | Photo | None:
        return None if self.table.chosen is None else self._items[self.table.chosen]

    def refresh(self, at_hand: Subject | None = None) -> None:
        """`at_hand` is what the user is looking at, and so what a new note is about."""
        project = self._document.project
        if project is None:
            return
        self._items = notes.items_of(project)
        self.table.show_table(notes.note_table(project))
        if not any(item is self._editing for item in self._items):
            self._editing = None
        if self._editing:
            at_hand = self._editing.subject
        elif self._subjects and not at_hand:
            at_hand = self._subjects[self.about.currentIndex()]
        manuals = [Subject(manual_id=manual.id) for manual in project.manual]
        self._subjects = [*dict.fromkeys([at_hand or Subject(), Subject(), *manuals])]
        self.about.clear()
        self.about.addItems(notes.subject_names(self._subjects, project))
        if at_hand:
            mine = [row for row, item in enumerate(self._items) if item.subject == at_hand]
            if mine and (self._chosen is None or self._chosen.subject != at_hand):
                self.table.choose(mine[-1])
        self._show_chosen()

    def _enable(self) -> None:
        item, has_text = self._chosen, bool(self.text.toPlainText().strip())
        self.add_note.setText("&Keep the change" if self._editing else "Add &note")
        self.add_note.setEnabled(has_text or isinstance(self._editing, Photo))
        self.add_photos.setEnabled(not self._editing)
        self.edit.setText("&Stop editing" if self._editing else "&Edit")
        self.edit.setEnabled(bool(item or self._editing))
        self.remove.setEnabled(bool(item))
        self.locate.setEnabled(bool(item and item.subject.anomaly_id and self._document.results))
        self.save_photo.setEnabled(isinstance(item, Photo))

    def _show_chosen(self) -> None:
        item, ratio = self._chosen, self.devicePixelRatioF()

        def show(image: QImage) -> None:
            image.setDevicePixelRatio(ratio)
            self.picture.setPixmap(QPixmap.fromImage(image))

        self.picture.clear()
        self.picture.setVisible(isinstance(item, Photo))
        self.words.setPlainText(_text_of(item))
        self._shell.jobs.drop("photo")
        if isinstance(item, Photo):
            work = partial(_preview, item.content, _PREVIEW * ratio)
            self._shell.jobs.start("photo", "", work, show)
        self._enable()

    def _change(self, name: str, old: Note | Photo | None, new: Note | Photo | None) -> None:
        if self._document.project:
            self._document.edit(name, notes.with_item(self._document.project, old, new))

    def _add_note(self) -> None:
        old, self._editing = self._editing, None
        text, subject = self.text.toPlainText().strip(), self._subjects[self.about.currentIndex()]
        self.text.clear()
        if isinstance(old, Photo):
            self._change("Change a caption", old, replace(old, caption=text, subject=subject))
        elif not old or (old.text, old.subject) != (text, subject):
            name = "Change a note" if old else "Add a note"
            self._change(name, old, Note(text, self._document.stamp(), subject))
        self._enable()

    def _choose_photos(self) -> None:
        subject, caption = self._subjects[self.about.currentIndex()], self.text.toPlainText()
        stamp = self._document.stamp()

        def work(paths: list[Path], progress: Progress) -> list[Photo]:
            photos = []
            for number, path in enumerate(paths):
                progress(number / len(paths))
                photos.append(notes.read_photo(path, subject, stamp, caption))
            return photos

        def done(photos: list[Photo]) -> None:
            if project := self._document.project:
                for photo in photos:
                    project = notes.with_item(project, None, photo)
                self._document.edit("Add a photo" if len(photos) == 1 else "Add photos", project)
                if self.text.toPlainText() == caption:
                    self.text.clear()

        def chosen(paths: list[Path]) -> None:
            self._shell.jobs.start("photos", "Reading photos", partial(work, paths), done)

        choose_files(self, "Add photos", _PHOTOS, chosen)

    def _edit(self) -> None:
        self._editing = None if self._editing else self._chosen
        self.text.setPlainText(_text_of(self._editing))
        self.text.setFocus()
        self.refresh()

    def _remove(self) -> None:
        item = self._chosen
        self._change("Remove a photo" if isinstance(item, Photo) else "Remove a note", item, None)

    def _locate(self) -> None:
        item, results = self._chosen, self._document.results
        if item and results:
            self._shell.show("line")
            self._document.select(np.flatnonzero(results.ids == item.subject.anomaly_id))

    def _save_photo(self) -> None:
        photo = self._chosen
        assert isinstance(photo, Photo)
        save_copy(self._shell, self, "Save the photo", photo.file_name, photo.content)


def _text_of(item: Note | Photo | None) -> str:
    return item.caption if isinstance(item, Photo) else item.text if item else ""


def save_copy(shell: Shell, parent: QWidget, title: str, name: str, content: bytes) -> None:
    def chosen(path: Path) -> None:
        shell.jobs.start(
            "copy",
            f"Writing {path.name}",
            lambda progress: write_file(path, content),
            lambda _: shell.say(f"Wrote {path}"),
        )

    suffix = Path(name).suffix[1:] or "jpg"
    choose_file(parent, title, f"{suffix.upper()} (*.{suffix})", chosen, suffix, name)
