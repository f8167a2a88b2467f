"""A dialog that stays open, and says why, until what is typed into it is right."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from engine.model.errors import InputError
from widgets.style import RED, plain_label

_FRAME = QSize(16, 36)


class FittedDialog(QDialog):
    """Never larger than the screen, where its buttons would be out of reach."""

    def setVisible(self, visible: bool) -> None:
        if visible:
            is_sized = self.testAttribute(Qt.WidgetAttribute.WA_Resized)
            wanted = self.size() if is_sized else self.sizeHint()
            self.resize(wanted.boundedTo(self.screen().availableSize() - _FRAME))
        super().setVisible(visible)


class FormDialog(FittedDialog):
    def __init__(self, title: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.error = plain_label(wrap=True)
        self.error.setStyleSheet(f"color: {RED}")
        self.error.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)

    def set_body(self, *widgets: QWidget) -> None:
        layout = QVBoxLayout(self)
        for widget in (*widgets, self.error, self.buttons):
            layout.addWidget(widget)

    def commit(self) -> None:
        """Take the values, or raise InputError."""
        raise NotImplementedError

    def accept(self) -> None:
        try:
            self.commit()
        except InputError as error:
            self.error.setText(str(error))
        else:
            super().accept()
