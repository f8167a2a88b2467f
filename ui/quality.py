"""The data-quality panel of the Line workspace. It is worked out when it comes into view."""

from functools import partial
from html import escape
from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QObject, Qt, QTimer

from engine.model.arrays import Floats, Ints
from engine.model.progress import Progress
from engine.model.units import Quantity, UnitSystem
from ui.actions import Command
from ui.line_workspace import LineWorkspace
from ui.shell import Shell
from widgets.quality_panel import Page, QualityPanel
from widgets.style import ORANGE
from widgets.table_data import TableData

if TYPE_CHECKING:
    from engine.assessment import Assessment
    from engine.studies.vendor import Reproduction

_REACH_M = 30.0
_TO_GOVERN = "To let it govern, choose Repairs, Let the vendor's pressure govern."


class Quality(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window)
        self._document, self._jobs = shell.document, shell.jobs
        self._is_stale = True
        self.panel = QualityPanel(shell.commands["columns"])
        line = shell.workspaces["line"]
        assert isinstance(line, LineWorkspace)
        self._line = line
        self.place = pg.InfiniteLine(pen=pg.mkPen(ORANGE, width=2, style=Qt.PenStyle.DashLine))
        self.place.hide()
        line.map.plot.addItem(self.place)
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
        self.panel.placed.connect(self._show_place)

    def _show_place(self, distance_m: float) -> None:
        self.place.setVisible(bool(np.isfinite(distance_m)))
        if np.isfinite(distance_m):
            reach = distance_m + np.array([-_REACH_M, 0, _REACH_M])
            start, at, end = self._document.units.convert(reach, Quantity.DISTANCE)
            self.place.setValue(at)
            self._line.reveal("map")
            self._line.map.plot.setXRange(start, end, padding=0)

    def _forget(self) -> None:
        """Its positions are those of the old results, so it must not be used meanwhile."""
        self._jobs.drop("quality")
        self._is_stale = True
        self.place.hide()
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
    from engine.model.sections import Text
    from engine.reports.quality import finding_sections, vendor_sections, vendor_sentence
    from engine.reports.reading import reading_cautions
    from engine.reports.render import html
    from engine.studies.quality import findings
    from engine.studies.vendor import reproductions

    run = assessment.project.run
    found, pages = findings(run, units), []
    for finding in found:
        rows = finding.rows.reset_index(drop=True)
        is_empty = (rows.isna() | (rows == "")).all()
        table = TableData.of(rows.loc[:, ~is_empty].drop(columns="position"))
        pages.append(Page(finding.title, finding.advice, table, rows["position"].to_numpy()))
    progress(0.5)
    compared = reproductions(assessment.line, assessment.project.settings)
    pages += [_beside(assessment, each, vendor_sentence(run, each, units)) for each in compared]
    effective = _effective_area(assessment)
    pages += effective
    links = [
        f'<a href="{number}">{escape(page.title)}</a> ({len(page.table):,})'
        for number, page in enumerate(pages, 1)
    ]
    listed = "".join(
        f"<p>{link}. {escape(finding.advice)}</p>"
        for link, finding in zip(links, found, strict=False)
    )
    overview = f"<h4>Data quality</h4>{listed}" if found else html(finding_sections(found))
    if cautions := reading_cautions(run):
        overview = html([Text("Cautions from reading the listing", tuple(cautions))]) + overview
    overview += html(vendor_sections(run, compared, units))
    overview += f"<p>{escape(_TO_GOVERN)}</p>" * len(effective)
    return f"{overview}<p>{', '.join(links[len(found) :])}</p>", pages


def _beside(assessment: "Assessment", found: "Reproduction", sentence: str) -> Page:
    from engine.reports.quality import VENDOR_LABELS

    kind = "mpa" if found.column.endswith("_mpa") else "ratio"
    table, rows = _compared(assessment, found.positions, found.theirs, found.ours, kind)
    return Page(f"Vendor's {VENDOR_LABELS[found.column]} and ours", sentence, table, rows)


def _effective_area(assessment: "Assessment") -> list[Page]:
    """Beside the method's own burst pressure, even where the vendor's governs."""
    from engine.studies.vendor import beside_effective_area

    method = assessment.own_condition.method
    if not (found := beside_effective_area(assessment.line, method, assessment.project.settings)):
        return []
    table, positions = _compared(assessment, *found, "mpa")
    advice = (
        f"Ours is the burst pressure by {method.name}, from depth and length alone, with no "
        f"tolerance or growth. The vendor's rests on the depth profile. {_TO_GOVERN}"
    )
    return [Page("Vendor's effective-area pressure and ours", advice, table, positions)]


def _compared(
    assessment: "Assessment", positions: Ints, theirs: Floats, ours: Floats, kind: str
) -> tuple[TableData, Ints]:
    """Ours and the vendor's, row by row, the widest gap first."""
    line, gaps = assessment.line, ours / theirs - 1
    order = np.argsort(-np.nan_to_num(np.abs(gaps), nan=np.inf), kind="stable")
    rows = positions[order]
    values = {
        "row": line.table["row"].to_numpy(float)[rows],
        "distance_m": line.distance_m[rows],
        "depth_pct": 100 * line.depth_mm[rows] / line.wall_mm[rows],
        "length_mm": line.length_mm[rows],
        f"theirs_{kind}": theirs[order],
        f"ours_{kind}": ours[order],
        "vendor_gap_pct": 100 * gaps[order],
    }
    return TableData(np.arange(len(rows)), values), rows
