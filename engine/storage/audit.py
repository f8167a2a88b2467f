"""The audit trail, which follows from the difference of two projects. It needs no pandas."""

from collections.abc import Sequence
from dataclasses import replace

from engine.model.dossier import Change, Entry, Revision, Stamp, Value
from engine.model.errors import InputError
from engine.model.project import Project
from engine.model.sections import Table, Text
from engine.model.units import UnitSystem
from engine.storage._difference import changes_between


def recorded(
    before: Project, after: Project, action: str, stamp: Stamp | None = None, reason: str = ""
) -> Project:
    """`after`, with the history of `before` and one more entry, if the two differ.

    Whatever history `after` brings is left out, so that no edit or undo can rewrite it.
    """
    dossier = replace(before.dossier, notes=after.dossier.notes, photos=after.dossier.photos)
    after = replace(after, dossier=dossier)
    changes = changes_between(before, after)
    if not changes:
        return after
    return with_entry(after, Entry(stamp or Stamp.now(), action, changes, reason.strip()))


def started(project: Project, stamp: Stamp | None = None) -> Project:
    """With a first entry that lists its inputs, unless it has a trail already."""
    if project.dossier.trail:
        return project
    changes = changes_between(Project(), project)
    return with_entry(project, Entry(stamp or Stamp.now(), "Start the project", changes))


def with_entry(project: Project, entry: Entry) -> Project:
    dossier = project.dossier
    return replace(project, dossier=replace(dossier, trail=(*dossier.trail, entry)))


def with_revision(project: Project, revision: Revision) -> Project:
    dossier = project.dossier
    if revision.number != dossier.next_revision:
        raise InputError(
            f"This report is numbered {revision.number}, but the next revision is "
            f"{dossier.next_revision}. Issue it again."
        )
    project = replace(project, dossier=replace(dossier, revisions=(*dossier.revisions, revision)))
    change = Change(f"Revision {revision.number}", after=(Value(text=revision.title),))
    return with_entry(project, Entry(revision.stamp, "Issue a report", (change,)))


def values_text(values: Sequence[Value], units: UnitSystem) -> str:
    return ", ".join(f"{value.label} {value.shown(units)}".strip() for value in values) or "–"


def trail_table(trail: Sequence[Entry], units: UnitSystem = UnitSystem.SI) -> Table:
    """One row for each changed input, oldest first."""
    rows = tuple(
        (
            str(number),
            entry.stamp.time,
            entry.stamp.who,
            entry.action,
            change.what,
            values_text(change.before, units),
            values_text(change.after, units),
            change.reason or entry.reason,
        )
        for number, entry in enumerate(trail, 1)
        for change in entry.changes or (Change(""),)
    )
    header = ("Step", "When", "Who", "Action", "Input", "From", "To", "Reason")
    return Table("Audit trail", header, rows)


def trail_steps(trail: Sequence[Entry], units: UnitSystem = UnitSystem.SI) -> list[Text]:
    """The same in lines, for where a table would be too wide."""

    def line(change: Change) -> str:
        states = [values_text(side, units) for side in (change.before, change.after)]
        text = (
            f"{change.what}: {' -> '.join(states)}"
            if change.before or change.after
            else change.what
        )
        return f"{text}. Reason: {change.reason}" if change.reason else text

    return [
        Text(
            f"{number}. {entry.action} ({entry.stamp.who}, {entry.stamp.time})",
            (*map(line, entry.changes), *[f"Reason: {entry.reason}"] * bool(entry.reason)),
        )
        for number, entry in enumerate(trail, 1)
    ]


def revision_table(revisions: Sequence[Revision]) -> Table:
    rows = tuple(
        (str(r.number), r.title, r.stamp.time, r.stamp.who, r.stamp.version) for r in revisions
    )
    return Table("Issued revisions", ("Revision", "Report", "Issued", "By", "Release"), rows)
