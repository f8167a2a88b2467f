"""The data-quality panel of the Line workspace. It is worked out when it comes into view."""

from functools import partial
from html import escape
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, QTimer

from engine.model.progress import Progress
from engine.model.units import UnitSystem
from ui.actions import Command
from ui.shell import Shell
from widgets.quality_panel import Page, QualityPanel
from widgets.table_data import TableData

if TYPE_CHECKING:
    from engine.assessment import Assessment
    from engine.studies.vendor import Reproduction


class Quality(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window)
        self._document, self._jobs = shell.document, shell.jobs
        self._is_stale = True
        self.panel = QualityPanel(shell.commands["columns"])
        line = shell.workspaces["line"]
        self.dock = line.add("quality", "Data quality", self.panel, behind="defects")
        shell.add_commands({
            "quality": Command("Data &quality", partial(line.reveal, "quality"),
                               lambda: shell.document.results, menu="&Repairs",
                               tip="Faults in the listing, and the vendor's results beside ours"),
        })  # fmt: skip
        # While docks are being arranged, each is reported as visible for a moment.
        self._settled = QTimer(self, singleShot=True, interval=100)
        self._settled.timeout.connect(self._check_if_in_view)
        self.dock.visibilityChanged.connect(lambda: self._settled.start())
        self._document.results_changed.connect(self._forget)
        self.panel.selected.connect(self._document.select)

    def _forget(self) -> None:
        """Its positions are those of the old results, so it must not be used meanwhile."""
        self._jobs.drop("quality")
        self._is_stale = True
        self.panel.setEnabled(False)
        if self._document.results is None:
            self.panel.show_quality("", (), self._document.units)
        self._settled.start()

    def _check_if_in_view(self) -> None:
        results = self._document.results
        if results and self._is_stale and not self.dock.visibleRegion().isEmpty():
            self._is_stale = False
            work = partial(_quality, results.assessment, results.units)
            self._jobs.start("quality", "", work, partial(self._show, results.units))

    def _show(self, units: UnitSystem, found: tuple[str, list[Page]]) -> None:
        self.panel.show_quality(*found, units)
        self.panel.setEnabled(True)


def _quality(
    assessment: "Assessment", units: UnitSystem, progress: Progress
) -> tuple[str, list[Page]]:
    from engine.reports.quality import finding_sections, vendor_sections, vendor_sentence
    from engine.reports.render import html
    from engine.studies.quality import findings
    from engine.studies.vendor import reproductions

    run = assessment.project.run
    found, pages = findings(run, units), []
    for finding in found:
        rows = finding.rows.reset_index(drop=True)
        table = TableData.of(rows.drop(columns="position"))
        pages.append(Page(finding.title, finding.advice, table, rows["position"].to_numpy()))
    progress(0.5)
    compared = reproductions(assessment.line, assessment.project.settings)
    pages += [_beside(assessment, each, vendor_sentence(run, each, units)) for each in compared]
    links = [
        f'<a href="{number}">{escape(page.title)}</a> ({len(page.table):,})'
        for number, page in enumerate(pages, 1)
    ]
    listed = "".join(
        f"<p>{link}. {escape(finding.advice)}</p>"
        for link, finding in zip(links, found, strict=False)
    )
    overview = f"<h4>Data quality</h4>{listed}" if found else html(finding_sections(found))
    overview += html(vendor_sections(run, compared, units))
    return f"{overview}<p>{', '.join(links[len(found) :])}</p>", pages


def _beside(assessment: "Assessment", found: "Reproduction", sentence: str) -> Page:
    """Ours and the vendor's, row by row, the widest gap first."""
    from engine.reports.quality import VENDOR_LABELS

    line = assessment.line
    order = np.argsort(-np.nan_to_num(found.gaps, nan=np.inf), kind="stable")
    rows = found.positions[order]
    kind = "mpa" if found.column.endswith("_mpa") else "ratio"
    values = {
        "row": line.table["row"].to_numpy(float)[rows],
        "distance_m": line.distance_m[rows],
        "depth_pct": 100 * line.depth_mm[rows] / line.wall_mm[rows],
        "length_mm": line.length_mm[rows],
        f"theirs_{kind}": found.theirs[order],
        f"ours_{kind}": found.ours[order],
        "vendor_gap_pct": 100 * (found.ours / found.theirs - 1)[order],
    }
    table = TableData(np.arange(len(rows)), values)
    return Page(f"Vendor's {VENDOR_LABELS[found.column]} and ours", sentence, table, rows)
