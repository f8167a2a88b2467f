"""A panel of report sections."""

from collections.abc import Sequence

from PySide6.QtWidgets import QTextBrowser

from engine.model.sections import Section
from engine.reports.render import html

_STYLE = """
h4 { margin-top: 8px; margin-bottom: 2px; }
p { margin-top: 0; margin-bottom: 3px; }
td, th { padding-right: 14px; }
th { font-weight: normal; font-style: italic; }
"""
_UNBROKEN = "td, th { white-space: pre; padding-right: 10px; }"


class TextPanel(QTextBrowser):
    def __init__(self, empty: str = "", wraps: bool = True) -> None:
        """Tables that do not wrap are scrolled sideways, so that no number is broken in two."""
        super().__init__(openLinks=False)
        self.setPlaceholderText(empty)
        self.document().setDefaultStyleSheet(_STYLE if wraps else _STYLE + _UNBROKEN)

    def show_sections(self, sections: Sequence[Section]) -> None:
        if sections:
            self.setHtml(html(sections))
        else:
            self.clear()
