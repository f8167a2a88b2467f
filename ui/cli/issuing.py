"""The document that `project issue` keeps as a revision, and the results that it is of."""

from collections.abc import Sequence
from typing import Any

from engine.assessment import assess
from engine.model.dossier import Stamp
from engine.model.project import Project
from engine.model.units import UnitSystem
from engine.reports.calculation_sheet import calculation_sheet
from engine.reports.cautions import cautions
from engine.reports.dig_sheets import dig_sheets
from engine.reports.line_report import line_report
from engine.reports.pdf import Document
from engine.storage.level3 import kept_for, with_level3_kept
from engine.studies.crack import assess_crack
from engine.studies.manual import assess_manual
from ui.cli.options import terminal_progress, warn


def issued_document(
    project: Project,
    manual_id: int | None,
    of_digs: bool,
    digs: Sequence[int] | None,
    units: UnitSystem,
    stamp: Stamp,
) -> tuple[Project, Document, Any]:
    """The project comes back too, with the numbers of a Level 3 that was run again."""
    number, progress = project.dossier.next_revision, terminal_progress("Assessing")
    if manual_id is None:
        line = assess(project, progress, units=units)
        warn(cautions(line, units))
        if of_digs:
            return project, dig_sheets(line, units, digs, number), line
        return project, line_report(line, units, revision=number), line
    manual = next(each for each in project.manual if each.id == manual_id)
    if manual.flaw.shape == "crack":
        crack = assess_crack(manual, units=units, progress=progress)
        return project, calculation_sheet(crack, project, units, revision=number), crack
    result = assess_manual(manual, units=units, progress=progress)
    if kept := kept_for(result, project):
        from engine.studies.level3 import assess_level3, check_mesh

        progress = terminal_progress("Level 3")
        level3 = assess_level3(
            result.flaw, manual.level3, progress, pipe=manual.pipe, settings=manual.flaw
        )
        if kept.mesh_checked:
            level3 = check_mesh(level3, terminal_progress("Mesh check"))
        result = result.with_level3(level3)
        project = with_level3_kept(project, result, stamp)
    return project, calculation_sheet(result, project, units, revision=number), result
