"""One Markdown page, with ruled tables and pictures that fit. It follows no link itself."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QImage,
    QResizeEvent,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QTextBrowser, QTextEdit

_MARGIN = 14
_MARK = QColor("#ffe27a")
_SHADE, _RULE = QColor(128, 128, 128, 32), QColor(128, 128, 128, 110)


class MarkdownView(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Page")
        self._pictures: dict[int, tuple[str, QImage]] = {}

    def show_page(self, markdown: str, folder: Path) -> None:
        self.setExtraSelections([])
        self._pictures = {}
        document = QTextDocument(self, undoRedoEnabled=False)
        document.setDefaultFont(self.font())
        features = QTextDocument.MarkdownFeature
        document.setMarkdown(markdown, features.MarkdownDialectGitHub | features.MarkdownNoHTML)
        document.setDocumentMargin(_MARGIN)
        for block in _blocks(document):
            self._dress(block, folder)
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                _rule(frame)
        self._fit_pictures(document)
        old = self.document()
        is_ours = old.parent() is self
        self.setDocument(document)
        if is_ours:
            old.deleteLater()

    def headings(self) -> list[QTextBlock]:
        return [block for block in _blocks(self.document()) if block.blockFormat().headingLevel()]

    def scroll_to(self, block: QTextBlock) -> None:
        layout = self.document().documentLayout()
        layout.documentSize()  # Lays out the whole page, which gives the scroll bar its range.
        self.verticalScrollBar().setValue(int(layout.blockBoundingRect(block).top()) - _MARGIN)

    def mark(self, words: Sequence[str], start: QTextBlock) -> None:
        """Highlight the words, and bring into view the first that follows the block."""
        style, marks = QTextCharFormat(), []
        style.setBackground(_MARK)
        style.setForeground(QColor("black"))
        for word in words:
            found = self.document().find(word)
            while not found.isNull():
                mark = QTextEdit.ExtraSelection()
                mark.cursor, mark.format = found, style  # type: ignore[attr-defined]
                marks.append((found.position(), mark))
                found = self.document().find(word, found)
        self.setExtraSelections([mark for _, mark in marks])
        if after := [position for position, _ in marks if position >= start.position()]:
            cursor = QTextCursor(self.document())
            cursor.setPosition(min(after))
            if self.cursorRect(cursor).bottom() > self.viewport().height():
                self.scroll_to(cursor.block())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_pictures(self.document())

    def _dress(self, block: QTextBlock, folder: Path) -> None:
        cursor, form = QTextCursor(block), block.blockFormat()
        if form.headingLevel():
            form.setTopMargin(16 if block.position() else 0)
            form.setBottomMargin(6)
        elif form.hasProperty(QTextFormat.Property.BlockCodeLanguage):
            form.setBackground(_SHADE)
            form.setNonBreakableLines(False)
        cursor.setBlockFormat(form)
        for piece in block.textFormats():
            start = block.position() + piece.start  # type: ignore[attr-defined]
            style = piece.format  # type: ignore[attr-defined]
            if style.isImageFormat():
                name = style.toImageFormat().name()
                self._pictures[start] = name, QImage(str(folder / name))

    def _fit_pictures(self, document: QTextDocument) -> None:
        """Scaled here, since the text layout would scale them without smoothing."""
        ratio = self.devicePixelRatioF()
        room = self.width() - self.verticalScrollBar().sizeHint().width() - 2 * _MARGIN - 8
        for position, (name, picture) in self._pictures.items():
            if picture.isNull():
                continue
            width = max(1, min(room, picture.width()))
            smooth = Qt.TransformationMode.SmoothTransformation
            scaled = picture.scaledToWidth(round(width * ratio), smooth)
            document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), scaled)
            cursor = QTextCursor(document)
            cursor.setPosition(position)
            cursor.setPosition(position + 1, QTextCursor.MoveMode.KeepAnchor)
            form = cursor.charFormat().toImageFormat()
            form.setWidth(width)
            form.setHeight(width * picture.height() / picture.width())
            cursor.setCharFormat(form)


def _blocks(document: QTextDocument) -> Iterator[QTextBlock]:
    block = document.begin()
    while block.isValid():
        yield block
        block = block.next()


def _rule(table: QTextTable) -> None:
    form = table.format()
    form.setBorderCollapse(True)
    form.setBorder(1)
    form.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
    form.setBorderBrush(_RULE)
    form.setCellSpacing(0)
    form.setCellPadding(4)
    form.setTopMargin(6)
    form.setBottomMargin(10)
    table.setFormat(form)
    for column in range(table.columns()):
        cell = table.cellAt(0, column)
        style = cell.format()
        style.setBackground(_SHADE)
        cell.setFormat(style)
