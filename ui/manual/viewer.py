"""The manual's window: contents or search results beside the page, with Back and Forward."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import (
    QLineEdit,
    QSplitter,
    QToolBar,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ui.actions import Command, make_action
from ui.manual.pages import INDEX, Manual, anchors, followed, is_external
from widgets.markdown_view import MarkdownView
from widgets.style import plain_label

_TARGET = Qt.ItemDataRole.UserRole
_Visit = tuple[str, int]
"""A target, and how far its page was scrolled."""


class ManualViewer(QWidget):
    """It has no parent, so that a dialog which blocks the main window leaves it usable."""

    def __init__(self, manual: Manual) -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self.manual, self.target = manual, ""
        self._behind: list[_Visit] = []
        self._ahead: list[_Visit] = []
        self.page, self.note = MarkdownView(), plain_label()
        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the manual")
        self.search.setMaximumWidth(300)
        self.contents = QTreeWidget()
        self.contents.setHeaderHidden(True)
        self.contents.setIndentation(14)
        self.contents.setAccessibleName("Contents")
        commands = {
            "back": Command(
                "Back", lambda: self._step(self._behind, self._ahead), shortcut="Alt+Left"
            ),
            "forward": Command(
                "Forward", lambda: self._step(self._ahead, self._behind), shortcut="Alt+Right"
            ),
            "home": Command("Contents", self._go_home, shortcut="Alt+Home"),
            "find": Command("Search", self._find, shortcut="Ctrl+F"),
            "close": Command("Close", self.close, shortcut="Esc"),
        }
        self.commands = {name: make_action(command, self) for name, command in commands.items()}
        self.addActions(list(self.commands.values()))
        self._lay_out()
        self.page.anchorClicked.connect(self._follow)
        self.search.textChanged.connect(self._list)
        self.search.returnPressed.connect(self._open_next_found)
        self.contents.currentItemChanged.connect(self._open_item)
        self.contents.itemClicked.connect(self._open_item)
        self._list()

    def open(self, target: str, words: Sequence[str] = ()) -> None:
        """Show "page.md#heading", with the words highlighted."""
        if self.target and target != self.target:
            self._behind.append(self._visit())
            self._ahead.clear()
        self._show(target, words)

    def _lay_out(self) -> None:
        tools = QToolBar()
        tools.addActions([self.commands[name] for name in ("back", "forward", "home")])
        tools.addWidget(self.search)
        self.note.setIndent(8)
        self.note.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        tools.addWidget(self.note)
        halves = QSplitter(childrenCollapsible=False)
        halves.addWidget(self.contents)
        halves.addWidget(self.page)
        halves.setStretchFactor(1, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(tools)
        column.addWidget(halves, stretch=1)
        room = QGuiApplication.primaryScreen().availableSize()
        self.resize(min(1080, room.width() - 40), min(800, room.height() - 60))
        halves.setSizes([240, self.width() - 240])

    def _show(self, target: str, words: Sequence[str] = ()) -> None:
        name, _, anchor = target.partition("#")
        if name != self.target.partition("#")[0]:
            self.page.show_page(self._markdown(name), self.manual.folder)
        self.target = target
        headings = self.page.headings()
        by_anchor = dict(zip(anchors(block.text() for block in headings), headings, strict=True))
        start = by_anchor.get(anchor, self.page.document().begin())
        self.page.scroll_to(start)
        self.page.mark(words, start)
        self.setWindowTitle(f"{self.manual.title(name)} - wallwise manual")
        self.commands["back"].setEnabled(bool(self._behind))
        self.commands["forward"].setEnabled(bool(self._ahead))
        self._point_at_target()

    def _markdown(self, name: str) -> str:
        if name in self.manual.pages:
            return self.manual.pages[name]
        path = self.manual.folder / name
        try:
            return f"# {path.name}\n\n````\n{path.read_text(encoding='utf-8')}\n````"
        except (OSError, UnicodeError):
            return f"# Page not found\n\n`{path}` cannot be read. Install wallwise again to get it."

    def _visit(self) -> _Visit:
        return self.target, self.page.verticalScrollBar().value()

    def _step(self, source: list[_Visit], other: list[_Visit]) -> None:
        other.append(self._visit())
        target, scrolled = source.pop()
        self._show(target)
        self.page.verticalScrollBar().setValue(scrolled)

    def _go_home(self) -> None:
        self.search.clear()
        self.open(INDEX)

    def _find(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def _follow(self, url: QUrl) -> None:
        link = url.toString()
        if is_external(link):
            QGuiApplication.clipboard().setText(link)
            self.note.setText("That page is on the internet. Its address has been copied.")
        else:
            self.open(followed(self.target.partition("#")[0], link))

    def _list(self) -> None:
        """The contents; or, while there is a search, what it finds."""
        query, tree = self.search.text().strip(), self.contents
        sections = self.manual.search(query) if query else self.manual.sections
        tree.blockSignals(True)
        tree.clear()
        tree.setRootIsDecorated(not query)
        pages: dict[str, QTreeWidgetItem] = {}
        for section in sections:
            text = section.title
            if query and section.level > 1:
                text += f" ({self.manual.title(section.page)})"
            item = QTreeWidgetItem(pages.get(section.page, tree.invisibleRootItem()), [text])
            item.setData(0, _TARGET, section.target)
            item.setToolTip(0, text)
            if not query:
                pages.setdefault(section.page, item)
        tree.blockSignals(False)
        self.note.setText(f"Sections found: {len(sections) or 'none'}" if query else "")
        if not query:
            self._point_at_target()

    def _point_at_target(self) -> None:
        flags = Qt.MatchFlag.MatchContains | Qt.MatchFlag.MatchRecursive
        for item in self.contents.findItems("", flags):
            if item.data(0, _TARGET) == self.target:
                self.contents.blockSignals(True)
                self.contents.setCurrentItem(item)
                self.contents.blockSignals(False)
                self.contents.scrollToItem(item)
                item.setExpanded(True)

    def _open_item(self, item: QTreeWidgetItem | None) -> None:
        if item:
            self.open(item.data(0, _TARGET), self.search.text().split())

    def _open_next_found(self) -> None:
        tree = self.contents
        if count := tree.topLevelItemCount():
            item = tree.topLevelItem((tree.currentIndex().row() + 1) % count)
            self._open_item(item)
