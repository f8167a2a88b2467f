"""What the answers above the workspaces' panels have in common."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget


class Banner(QWidget):
    """As high as its wrapped text. Call `_fit` after a change of the text."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        """A tool bar does not ask for the height that wrapped text needs at its width."""
        self.setFixedHeight(max(self.heightForWidth(max(self.width(), 600)), 0))


def enlarge(label: QLabel, scale: float) -> None:
    """Bold, and larger by that factor."""
    font = label.font()
    font.setPointSizeF(font.pointSizeF() * scale)
    font.setBold(True)
    label.setFont(font)
