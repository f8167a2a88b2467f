"""What every report has round its results: whose it is, who signs, notes, photos and history."""

from collections.abc import Mapping, Sequence

import engine
from engine.model.dossier import Dossier, Entry, Subject
from engine.model.letterhead import Letterhead
from engine.model.project import Project
from engine.model.sections import Section, Table, Text
from engine.model.units import UnitSystem
from engine.reports.pdf import Block, Form, Picture
from engine.storage.audit import revision_table, trail_table

SYNTHETIC = "Synthetic data: this is no real pipeline."
RESPONSIBILITY = Text(
    "Responsibility",
    (
        f"Calculated with wallwise {engine.__version__}, which implements the published equations "
        "and is not certified by their publishers. The engineer who signs answers for the result.",
    ),
)
_MOST_CHANGES = 300


def subject_of(project: Project) -> str:
    return project.letterhead.pipeline or project.run.name


def caveats(project: Project) -> str:
    """What must stand beside any of a line's results."""
    percent = project.settings.pressure_pct
    what_if = f"This is a what-if, at {percent:g} % of the stated pressure." * (percent != 100)
    return f"{SYNTHETIC * project.run.synthetic} {what_if}".strip()


def identity(letterhead: Letterhead, *more: tuple[str, str]) -> Table:
    rows = (("Client", letterhead.client), *more)
    return Table("", (), tuple(row for row in rows if row[1]))


def signatures(letterhead: Letterhead) -> Form:
    rows = (
        ("Prepared", letterhead.prepared_by, "", ""),
        ("Checked", letterhead.checked_by, "", ""),
        ("Approved", letterhead.approved_by, "", ""),
    )
    return Form(Table("Signatures", ("", "Name", "Signature", "Date"), rows), 1, 2.8, (2, 5, 5, 3))


def notes_and_photos(dossier: Dossier, names: Mapping[Subject, str]) -> list[Block]:
    """Of the subjects that are named."""
    notes: list[Block] = [
        Text(
            f"{names[note.subject]}: note of {note.stamp.when:%Y-%m-%d} by {note.stamp.who}",
            tuple(note.text.splitlines()),
        )
        for note in dossier.notes
        if note.subject in names
    ]
    return notes + [
        Picture(
            f"{names[photo.subject]}: photo {photo.file_name}",
            photo.content,
            f"{photo.caption} (added on {photo.stamp.when:%Y-%m-%d} by {photo.stamp.who})".strip(),
        )
        for photo in dossier.photos
        if photo.subject in names
    ]


def line_subjects(project: Project) -> dict[Subject, str]:
    """The project, and each anomaly that has a note or a photo."""
    dossier, anomalies = project.dossier, project.run.anomalies
    subjects = {note.subject for note in dossier.notes} | {p.subject for p in dossier.photos}
    found = anomalies[anomalies["id"].isin([s.anomaly_id for s in subjects if s.anomaly_id])]
    names = {key: f"Row {row}" for key, row in zip(found["id"], found["row"], strict=True)}
    return {Subject(): "Project"} | {
        subject: names.get(subject.anomaly_id, "An anomaly no longer listed")
        for subject in subjects
        if subject.anomaly_id is not None and subject.manual_id is None
    }


def history(dossier: Dossier, trail: Sequence[Entry], units: UnitSystem) -> list[Section]:
    """The latest changes, with a step's time, name and action once."""
    rows = trail_table(trail, units).rows
    shown, lines, step = rows[-_MOST_CHANGES:], [], ""
    for number, when, who, action, *change in shown:
        lines.append((*((f"{when}, {who}", action) if number != step else ("", "")), *change))
        step = number
    header = ("When, who", "Action", "Input", "From", "To", "Reason")
    sections: list[Section] = [
        revision_table(dossier.revisions),
        Table("Audit trail", header, tuple(lines)),
    ]
    if more := len(rows) - len(shown):
        sections.append(Text("", (f"The project file holds {more:,} earlier changes.",)))
    return sections
