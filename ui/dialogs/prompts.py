"""Small questions and messages. None runs an event loop of its own: each answers by callback."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QInputDialog, QLabel, QMessageBox, QWidget

_Icon = QMessageBox.Icon
_Button = QMessageBox.StandardButton


def _open(dialog: QDialog) -> None:
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def _box(parent: QWidget, text: str, icon: _Icon, buttons: _Button) -> QMessageBox:
    box = QMessageBox(icon, "wallwise", text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return box


def tell(parent: QWidget, text: str, icon: _Icon = _Icon.Warning) -> None:
    _open(_box(parent, text, icon, _Button.Ok))


def confirm(parent: QWidget, text: str, verb: str, then: Callable[[], object]) -> None:
    box = _box(parent, text, _Icon.Question, _Button.Cancel)
    box.addButton(verb, QMessageBox.ButtonRole.AcceptRole).clicked.connect(lambda: then())
    box.setDefaultButton(_Button.Cancel)
    _open(box)


def choose_action(
    parent: QWidget,
    text: str,
    actions: Mapping[str, Callable[[], object]],
    leave: str = "Cancel",
    left: Callable[[], object] = lambda: None,
) -> None:
    """A button for each action. The first is the default; Escape leaves."""
    box = _box(parent, text, _Icon.Question, _Button.Cancel)
    box.button(_Button.Cancel).setText(leave)
    buttons = [box.addButton(verb, QMessageBox.ButtonRole.AcceptRole) for verb in actions]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(_Button.Cancel)
    by_button: dict[object, Callable[[], object]] = dict(
        zip(buttons, actions.values(), strict=True)
    )
    box.finished.connect(lambda: by_button.get(box.clickedButton(), left)())
    _open(box)


def ask_text(
    parent: QWidget, title: str, question: str, then: Callable[[str], None], text: str = ""
) -> None:
    """One line, such as the reason for an override."""
    dialog = QInputDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setLabelText(question)
    dialog.setTextValue(text)
    for label in dialog.findChildren(QLabel):
        label.setTextFormat(Qt.TextFormat.PlainText)
    dialog.resize(480, dialog.sizeHint().height())
    dialog.textValueSelected.connect(then)
    _open(dialog)


def choose_item(
    parent: QWidget,
    title: str,
    question: str,
    items: Sequence[str],
    first: str,
    then: Callable[[str], None],
) -> None:
    dialog = QInputDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setOption(QInputDialog.InputDialogOption.UseListViewForComboBoxItems)
    dialog.setLabelText(question)
    dialog.setComboBoxItems(list(items))
    dialog.setTextValue(first)
    dialog.textValueSelected.connect(then)
    _open(dialog)


def choose_files(
    parent: QWidget, title: str, kinds: str, then: Callable[[list[Path]], None]
) -> None:
    dialog = QFileDialog(parent, title, str(QSettings().value("folder", "")), kinds)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    dialog.accepted.connect(lambda: then([*map(Path, dialog.selectedFiles())]))
    _open(dialog)


def choose_file(
    parent: QWidget,
    title: str,
    kinds: str,
    then: Callable[[Path], None],
    save_as: str = "",
    name: str = "",
) -> None:
    """A file to open; or, given a suffix, one to save; or, given no kinds, a folder."""
    dialog = QFileDialog(parent, title, str(QSettings().value("folder", "")), kinds)
    if save_as:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(save_as)
        dialog.selectFile(name)
    elif kinds:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    else:
        dialog.setFileMode(QFileDialog.FileMode.Directory)
        dialog.setOption(QFileDialog.Option.ShowDirsOnly)

    def chosen() -> None:
        path = Path(dialog.selectedFiles()[0])
        QSettings().setValue("folder", str(path.parent))
        then(path)

    dialog.accepted.connect(chosen)
    _open(dialog)
