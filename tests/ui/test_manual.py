import importlib
import inspect
import pkgutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextCursor, QTextTable
from PySide6.QtWidgets import QApplication, QDialog, QTabBar

import ui
import widgets
from tests.ui.driver import LEFT
from ui.dialogs.settings import SettingsDialog
from ui.manual import topics
from ui.manual.pages import Manual, anchors
from ui.manual.viewer import ManualViewer


@pytest.fixture
def viewer(qtbot):
    viewer = ManualViewer(Manual())
    qtbot.addWidget(viewer)
    viewer.resize(900, 460)
    viewer.show()
    return viewer


def top_line(viewer):
    page = viewer.page
    blocks = [b for b in page.headings() if page.cursorRect(QTextCursor(b)).top() >= 0]
    assert page.cursorRect(QTextCursor(blocks[0])).top() < 40
    return blocks[0].text()


def click_link(qtbot, viewer, text):
    cursor = viewer.page.document().find(text)
    cursor.setPosition(cursor.position() - 2)
    viewer.page.setTextCursor(cursor)
    qtbot.mouseClick(viewer.page.viewport(), LEFT, pos=viewer.page.cursorRect(cursor).center())


def press_f1(user, window):
    window.activateWindow()
    user.qtbot.waitUntil(window.isActiveWindow)
    user.qtbot.keyClick(window.focusWidget() or window, Qt.Key.Key_F1)
    return user.window.help.viewer


def test_every_link_and_anchor_resolves():
    assert Manual().broken_links() == []


def test_broken_links_are_found_and_code_is_no_link(tmp_path):
    (tmp_path / "a.md").write_text(
        "# A\n[1](b.md) [2](#a) [3](#b) ![4](c.png) [over\ntwo](a.md#c) `x[1](y)`\n```\n# b\n```\n"
    )
    assert Manual(tmp_path).broken_links() == [
        "a.md: b.md", "a.md: #b", "a.md: c.png", "a.md: a.md#c"
    ]  # fmt: skip


def test_every_panel_has_a_place_in_the_manual(user):
    manual, spaces = Manual(), user.window.shell.workspaces.values()
    places = {
        dock.objectName(): topics.topic_of(dock.widget() or dock)
        for space in spaces
        for dock in space.docks.values()
    }
    assert "line/defects" in places
    places |= {space.name: topics.workspace_topic(space.name) for space in spaces} | topics._PLACES
    assert {name: place for name, place in places.items() if not manual.has(place)} == {}


def test_every_dialog_has_a_place_in_the_manual():
    missing = []
    for package in (ui, widgets):
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            for name, kind in vars(importlib.import_module(found.name)).items():
                is_dialog = isinstance(kind, type) and issubclass(kind, QDialog)
                if is_dialog and kind.__module__ == found.name and not kind.__subclasses__():
                    names_its_own = 'setProperty("help"' in inspect.getsource(kind)
                    if name not in topics._PLACES and not names_its_own:
                        missing.append(name)
    assert missing == []


def test_every_page_shows_its_headings_tables_and_pictures_within_its_width(viewer):
    for name, text in viewer.manual.pages.items():
        viewer.open(name)
        document = viewer.page.document()
        shown = list(anchors(block.text() for block in viewer.page.headings()))
        assert shown == [s.anchor for s in viewer.manual.sections if s.page == name]
        tables = [f for f in document.rootFrame().childFrames() if isinstance(f, QTextTable)]
        assert len(tables) == sum(line.strip().startswith("| --") for line in text.splitlines())
        pictures = [picture for _, picture in viewer.page._pictures.values()]
        assert len(pictures) == text.count("![") and not any(p.isNull() for p in pictures)
    viewer.open("level3.md")
    assert viewer.page.horizontalScrollBar().maximum() == 0


def test_links_lead_on_and_back_returns_to_the_same_spot(viewer, qtbot):
    viewer.open("commands.md")
    click_link(qtbot, viewer, "reading a listing")
    assert (viewer.target, top_line(viewer)) == ("listings.md#questions", "Questions")
    viewer.page.verticalScrollBar().setValue(123)
    viewer.open("files.md")
    click_link(qtbot, viewer, "results.schema.json")
    assert '"$schema"' in viewer.page.toPlainText()
    for _ in range(2):
        viewer.commands["back"].trigger()
    assert (viewer.target, viewer.page.verticalScrollBar().value()) == (
        "listings.md#questions",
        123,
    )
    viewer.commands["forward"].trigger()
    assert viewer.target == "files.md"


def test_search_opens_the_best_section_with_the_words_marked(viewer, qtbot):
    viewer.open("index.md")
    qtbot.keyClicks(viewer.search, "audit TRAIL\r")
    assert viewer.target == "project.md#the-audit-trail"
    marks = viewer.page.extraSelections()
    assert {mark.cursor.selectedText().lower() for mark in marks} == {"audit", "trail"}
    qtbot.keyClicks(viewer.search, " zebra\r")
    assert viewer.note.text() == "Sections found: none"
    viewer.search.clear()
    assert viewer.contents.topLevelItemCount() == len(viewer.manual.pages)
    assert viewer.contents.currentItem().text(0) == "The audit trail"


def test_a_missing_manual_says_so(qtbot, tmp_path):
    viewer = ManualViewer(Manual(tmp_path))
    qtbot.addWidget(viewer)
    viewer.open("index.md")
    assert "Install wallwise again" in viewer.page.toPlainText()


def test_f1_opens_at_the_start_page_the_panel_the_tab_and_the_dialog(user):
    window = user.window
    assert press_f1(user, window).target == "index.md"
    user.click(window.start_page.demo)
    user.settle()
    user.click_line(user.panels.defects.view, 0)
    user.panels.defects.view.setFocus()
    viewer = press_f1(user, window)
    assert (viewer.target, top_line(viewer)) == ("window.md#panels", "Panels")

    for bar in window.findChildren(QTabBar):
        for tab in range(bar.count()):
            if bar.isVisible() and bar.tabText(tab) == "Clusters":
                user.qtbot.mouseClick(bar, LEFT, pos=bar.tabRect(tab).center())
    user.settle()
    assert press_f1(user, window).target == "clusters.md"

    user.press("settings")
    dialog = user.dialog(SettingsDialog)
    assert press_f1(user, dialog).target == "settings.md"
    assert QApplication.activeModalWidget() is dialog
    dialog.reject()
    window.document.undo_stack.setClean()
    window.close()
    assert window.help.viewer is None
