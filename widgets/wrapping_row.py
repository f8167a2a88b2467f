"""A row of controls that breaks into several where it is too long, rather than widen its panel."""

from PySide6.QtCore import QRect, QSize
from PySide6.QtWidgets import QHBoxLayout, QLayoutItem, QLineEdit

_LINE_GAP = 2
_LEAST_FIELD = 90


def _least(item: QLayoutItem) -> int:
    """A search field could shrink until nothing typed in it is seen."""
    is_field = isinstance(item.widget(), QLineEdit)
    return max(item.minimumSize().width(), min(_LEAST_FIELD, item.maximumSize().width()) * is_field)


class WrappingRow(QHBoxLayout):
    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        breaks = len(self._lines(width)) - 1
        return super().sizeHint().height() + breaks * (self._line_height() + _LINE_GAP)

    def minimumHeightForWidth(self, width: int) -> int:
        return self.heightForWidth(width)

    def minimumSize(self) -> QSize:
        margins = self.contentsMargins()
        widest = max((_least(item) for item in self._items()), default=0)
        return QSize(widest + margins.left() + margins.right(), super().minimumSize().height())

    def setGeometry(self, area: QRect) -> None:
        super().setGeometry(area)
        lines = self._lines(area.width())
        if len(lines) == 1:
            return
        inside, height, gap = (
            area.marginsRemoved(self.contentsMargins()),
            self._line_height(),
            self._gap(),
        )
        for number, line in enumerate(lines):
            x, y = inside.left(), inside.top() + number * (height + _LINE_GAP)
            spare = inside.width() + gap - sum(_least(item) + gap for item in line)
            for item in line:
                least = _least(item)
                more = max(0, min(spare, item.sizeHint().width() - least))
                item.setGeometry(QRect(x, y, least + more, height))
                x, spare = x + least + more + gap, spare - more

    def _items(self) -> list[QLayoutItem]:
        items = (self.itemAt(number) for number in range(self.count()))
        return [item for item in items if item is not None and not item.isEmpty()]

    def _gap(self) -> int:
        return max(self.spacing(), 0)

    def _line_height(self) -> int:
        return max((item.sizeHint().height() for item in self._items()), default=0)

    def _lines(self, width: int) -> list[list[QLayoutItem]]:
        margins = self.contentsMargins()
        room, used = width - margins.left() - margins.right(), 0
        lines: list[list[QLayoutItem]] = [[]]
        for item in self._items():
            needed = _least(item)
            if lines[-1] and used + needed > room:
                lines.append([])
                used = 0
            lines[-1].append(item)
            used += needed + self._gap()
        return lines
