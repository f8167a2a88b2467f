"""The running job's name and progress, with Cancel; or else the last job's message."""

from html import escape

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QSizePolicy, QWidget

from widgets.style import plain_label


class JobStatus(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.label, self.bar = plain_label(), QProgressBar(textVisible=False)
        self.cancel = QPushButton("Cancel")
        self._message = ""
        self.label.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.bar.setFixedSize(110, 12)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 0, 4, 0)
        row.addWidget(self.label, stretch=1)
        row.addWidget(self.bar)
        row.addWidget(self.cancel)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.setMinimumHeight(self.cancel.sizeHint().height())
        self.show_job(None)

    def show_job(self, job: tuple[str, float] | None) -> None:
        self.label.setText(f"{job[0]}…" if job else self._message)
        self.label.setToolTip(self.label.text() and f"<p>{escape(self.label.text())}</p>")
        self.bar.setValue(round(100 * job[1]) if job else 0)
        self.bar.setVisible(job is not None)
        self.cancel.setVisible(job is not None)

    def show_message(self, message: str) -> None:
        self._message = message
        if self.cancel.isHidden():
            self.show_job(None)
