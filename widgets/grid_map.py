"""A scan's colour map, with the means to crop it and to correct or exclude readings."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QKeySequence, QPen, QResizeEvent
from PySide6.QtWidgets import QFormLayout, QLineEdit, QSizePolicy, QToolButton, QWidget

from engine.model.errors import InputError
from engine.model.grid import Correction, Region, Scan
from engine.model.units import Quantity, UnitSystem, parse_quantity
from widgets.form_dialog import FormDialog
from widgets.grid_canvas import GAP, GOVERNING_PEN, PATH_PEN, GridCanvas
from widgets.grid_picture import Picture, Span
from widgets.plot import Legend
from widgets.style import Marker, lay_out, plain_label

if TYPE_CHECKING:
    from engine.strength.extract import Area, Finding

_MOST_EXCLUDED = 400
_HINT = "Click a cell, or drag a box. The wheel zooms, and the middle button pans."


class CorrectionDialog(FormDialog):
    def __init__(self, picture: Picture, cell: tuple[int, int], parent: QWidget) -> None:
        super().__init__("Correct a reading", parent)
        self._units, self.thickness_mm = picture.units, math.nan
        before = picture.corrections.get(cell)
        self.wall, self.reason = QLineEdit(), QLineEdit(before.reason if before else "")
        self.reason.setPlaceholderText("such as: measured again")
        self._most_mm = 3 * picture.range_mm[1]
        body = QWidget()
        form = QFormLayout(body)
        form.addRow(plain_label(picture.reading(*cell)))
        form.addRow(self._units.header("Remaining &wall", Quantity.WALL), self.wall)
        form.addRow("&Reason", self.reason)
        self.set_body(body)

    def commit(self) -> None:
        units = self._units
        self.thickness_mm = parse_quantity(
            self.wall.text(), Quantity.WALL, units.unit(Quantity.WALL)
        )
        if not 0 <= self.thickness_mm <= self._most_mm:
            raise InputError(
                f"{units.text(self.thickness_mm, Quantity.WALL)} is outside 0 to "
                f"{units.text(self._most_mm, Quantity.WALL)}. Type its unit after it."
            )
        if not self.reason.text().strip():
            raise InputError("Give the reason. It goes into the report.")


class GridMap(QWidget):
    """It changes nothing itself: an edit is offered by signal, with a name for Undo."""

    scan_edited = Signal(str, object)

    def __init__(self, editable: bool = True) -> None:
        super().__init__()
        self.canvas, self.legend, self.readout = GridCanvas(), Legend(), plain_label()
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.readout.setContentsMargins(6, 0, 4, 1)
        self.commands: dict[str, QAction] = {}
        for name, text, tip, key, run in (
            ("crop", "Crop", "Assess only the box that you dragged", "", self._crop),
            ("uncrop", "Uncrop", "Assess the whole grid again", "", self._uncrop),
            ("correct", "Correct…", "Give the cell another reading", "F2", self._correct),
            ("exclude", "Exclude", "Leave the picked readings out", "Del", self._exclude),
            ("restore", "Restore", "Go back to the picked readings as measured", "", self._restore),
            ("fit", "Zoom out", "Show the whole grid", "Home", self.canvas.fit),
        ):
            self._add_command(name, text, tip, key, run, editable or name == "fit")
        buttons: list[QWidget | None] = []
        for action in self.canvas.actions() if editable else ():
            buttons.append(button := QToolButton(autoRaise=True))
            button.setDefaultAction(action)
        self.canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        lay_out(self, [*buttons[:-1], None, *buttons[-1:]], self.canvas, self.legend, self.readout)
        self.canvas.pointed.connect(self._read_out)
        self.canvas.picked.connect(self._refresh)
        self.canvas.zoomed.connect(self._refresh)
        if editable:
            self.canvas.activated.connect(self.commands["correct"].trigger)
            self.readout.setToolTip(_HINT)
        self._refresh()

    def _add_command(
        self, name: str, text: str, tip: str, key: str, run: Callable[[], None], offered: bool
    ) -> None:
        action = self.commands[name] = QAction(text, self)
        action.setToolTip(f"{tip} ({key})" if key else tip)
        action.setShortcut(QKeySequence(key))
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.triggered.connect(run)
        if offered:
            self.canvas.addAction(action)

    def show_scan(
        self,
        scan: Scan,
        wall_mm: float,
        units: UnitSystem,
        governing_mm: Span | None = None,
        areas: "Sequence[Area]" = (),
        findings: "Sequence[Finding]" = (),
    ) -> None:
        """The areas and the findings are those of `scan.used`. The wall may be NaN."""
        picture = Picture(scan, wall_mm, units, governing_mm, areas, findings)
        self.canvas.show_picture(picture)
        entries: list[tuple[Marker | QPen, str]] = [(PATH_PEN, "river bottom")]
        entries += [(GOVERNING_PEN, "governing stretch")] if governing_mm else []
        entries += [(marker, marker.label) for marker, _ in reversed(self.canvas.marks())]
        entries += [(GAP, GAP.label)] if picture.has_gaps else []
        self.legend.show_entries(entries)
        self._refresh()

    def clear(self) -> None:
        self.canvas.show_picture(None)
        self.legend.show_entries(())
        self._refresh()

    def _refresh(self) -> None:
        picture, count = self.canvas.picture, self._count()
        enabled = {
            "crop": count > 1 and len(self._ranges()[0]) > 1,
            "uncrop": picture and picture.scan.crop,
            "correct": count == 1,
            "exclude": 0 < count <= _MOST_EXCLUDED and self._excludable(),
            "restore": self._corrections_kept() != (picture.scan.corrections if picture else ()),
            "fit": picture and self.canvas.view != picture.spans,
        }
        for name, action in self.commands.items():
            action.setEnabled(bool(enabled[name]))
        self._read_out(None)

    def _read_out(self, cell: tuple[int, int] | None) -> None:
        picture, region, is_placed = (
            self.canvas.picture,
            self.canvas.selection,
            self.canvas.is_placed,
        )
        if picture is None:
            text = ""
        elif cell:
            text = picture.reading(*cell, is_placed)
        elif region and self._count() == 1:
            text = picture.reading(region.axial_start, region.circumferential_start, is_placed)
        elif region:
            text = f"{self._count():,} cells picked"
        else:
            thinnest = picture.reading(picture.thinnest[0], picture.thinnest[1], is_placed)
            text = f"Thinnest: {thinnest}" if picture.has_readings else "No readings"
        room = self.readout.contentsRect().width()
        self.readout.setText(
            text if self.fontMetrics().horizontalAdvance(text) <= room else text.rsplit(": ", 1)[0]
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._read_out(None)

    def _ranges(self) -> tuple[range, range]:
        region = self.canvas.selection or Region(0, 0, 0, 0)
        around = range(region.circumferential_start, region.circumferential_stop)
        return range(region.axial_start, region.axial_stop), around

    def _count(self) -> int:
        return math.prod(map(len, self._ranges())) if self.canvas.picture else 0

    def _excludable(self) -> list[tuple[int, int]]:
        assert self.canvas.picture
        thickness = self.canvas.picture.grid.thickness_mm
        return [(i, j) for i, j in product(*self._ranges()) if np.isfinite(thickness[i, j])]

    def _corrections_kept(self) -> tuple[Correction, ...]:
        """Those outside the picked cells."""
        along, around = self._ranges()
        every = self.canvas.picture.scan.corrections if self.canvas.picture else ()
        return tuple(c for c in every if c.axial not in along or c.circumferential not in around)

    @property
    def _scan(self) -> Scan:
        assert self.canvas.picture
        return self.canvas.picture.scan

    def _offer(self, name: str, scan: Scan) -> None:
        if np.isnan(scan.used.axial_profile_mm).all():
            self.readout.setText("That would leave no reading to assess.")
        else:
            self.scan_edited.emit(name, scan)

    def _crop(self) -> None:
        scan = replace(self._scan, crop=self.canvas.selection)
        self.canvas.select(None)
        self._offer("Crop the grid", scan)

    def _uncrop(self) -> None:
        self._offer("Assess the whole grid", replace(self._scan, crop=None))

    def _exclude(self) -> None:
        scan, cells = self._scan, self._excludable()
        for cell in cells:
            scan = scan.corrected(*cell, None)
        what = scan.grid.cell_name(*cells[0]) if len(cells) == 1 else f"{len(cells)} readings"
        self._offer(f"Exclude {what}", scan)

    def _restore(self) -> None:
        self._offer("Restore readings", replace(self._scan, corrections=self._corrections_kept()))

    def _correct(self) -> None:
        assert self.canvas.picture
        along, around = self._ranges()
        cell, scan = (along[0], around[0]), self._scan
        dialog = CorrectionDialog(self.canvas.picture, cell, self)

        def accepted() -> None:
            corrected = scan.corrected(*cell, dialog.thickness_mm, dialog.reason.text().strip())
            self._offer(f"Correct {scan.grid.cell_name(*cell)}", corrected)

        dialog.accepted.connect(accepted)
        dialog.open()
