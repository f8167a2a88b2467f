"""The command `project`, and a project as the input of `assess`."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from engine.model.dossier import Change, Note, Photo, Revision, Stamp, Subject, Value
from engine.model.errors import InputError
from engine.model.project import Project
from engine.model.sections import Section, Table, Text
from engine.model.units import UnitSystem
from engine.reports.render import plain_text, to_json
from engine.storage import audit, notes
from engine.storage.atomic import write_file
from engine.storage.manifest import is_project
from ui.cli.options import json_option, terminal_progress, units_option, warn
from ui.cli.report_options import digs_option, letterhead_from, letterhead_options

if TYPE_CHECKING:
    from engine.assessment import Assessment
    from engine.storage.project_file import Saved
    from engine.storage.verification import Verification

_file_argument = click.argument("file", type=Path)


def _read(file: Path) -> "Saved":
    from engine.storage.project_file import read_saved

    return read_saved(file, terminal_progress("Opening"))


def _units(project: Project, name: str | None) -> UnitSystem:
    return UnitSystem(name or (project.run.units if project.runs else UnitSystem.SI))


def _records(table: Table) -> list[dict[str, str]]:
    keys = [title.lower().replace(" ", "_").replace("-", "") for title in table.header]
    return [dict(zip(keys, row, strict=True)) for row in table.rows]


def _revision(project: Project, number: int) -> Revision:
    revisions = {revision.number: revision for revision in project.dossier.revisions}
    if number not in revisions:
        known = ", ".join(map(str, revisions)) or "none"
        raise InputError(f"The project has no revision {number}. It has: {known}.")
    return revisions[number]


@click.group()
def project() -> None:
    """What a .wallwise file holds: its sources, audit trail, notes and issued revisions."""


@project.command()
@_file_argument
@json_option
def show(file: Path, as_json: bool) -> None:
    """Its source files with their hashes, its notes and its revisions."""
    saved = _read(file)
    held, stamp = saved.project, saved.stamp
    files: list[Any] = [*held.runs, *(manual.scan.grid for manual in held.manual if manual.scan)]
    sources = tuple((each.file_name, each.sheet or "", each.sha256) for each in files)
    tables = {
        "sources": Table("Source files", ("File", "Sheet", "SHA-256"), sources),
        "manual": Table("Manual assessments", ("Name",), tuple((m.name,) for m in held.manual)),
        "notes": notes.note_table(held),
        "revisions": audit.revision_table(held.dossier.revisions),
    }
    if as_json:
        click.echo(to_json({"saved": stamp} | {k: _records(v) for k, v in tables.items()}))
        return
    first = Text(file.name, (f"Saved {stamp.time} by {stamp.who}, wallwise {stamp.version}.",))
    click.echo(plain_text([first, *(table for table in tables.values() if table.rows)]))


@project.command()
@_file_argument
@click.option("--out", type=Path, metavar="FILE", help="Write it as CSV.")
@json_option
@units_option
def trail(file: Path, out: Path | None, as_json: bool, units: str | None) -> None:
    """Who changed which input, when, from what to what, and why."""
    from engine.reports.trail import trail_csv

    held = _read(file).project
    system = UnitSystem.SI if as_json or out else _units(held, units)
    if out:
        _write(out, trail_csv(audit.trail_table(held.dossier.trail, system)))
    if as_json:
        click.echo(to_json(_records(audit.trail_table(held.dossier.trail, system))))
    elif not out:
        click.echo(plain_text(audit.trail_steps(held.dossier.trail, system)))


@project.command()
@_file_argument
@click.option("--revision", type=int, metavar="N", help="Default: the latest.")
@click.option("--photos", is_flag=True, help="The photos instead, into the folder --out.")
@click.option("--out", required=True, type=Path, metavar="PATH", help="The PDF to write.")
def extract(file: Path, revision: int | None, photos: bool, out: Path) -> None:
    """A revision's PDF, byte for byte as it was issued."""
    held = _read(file).project
    if not photos:
        number = max(held.dossier.next_revision - 1, 1) if revision is None else revision
        _write(out, _revision(held, number).pdf)
        return
    if revision is not None:
        raise InputError("Give --revision or --photos, not both.")
    if not held.dossier.photos:
        raise InputError(f"{file.name} has no photos.")
    for number, photo in enumerate(held.dossier.photos, 1):
        _write(out / f"{number}-{Path(photo.file_name).name}", photo.content)


def _write(path: Path, content: bytes) -> None:
    if is_project(path):
        raise InputError(f"--out: {path} is a project's name. Choose another.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path.parent} cannot be made ({error.strerror}).") from None
    write_file(path, content)
    click.echo(f"Wrote {path.resolve()}", err=True)


@project.command()
@_file_argument
@click.option("--revision", type=int, metavar="N", help="That one alone.")
@json_option
@units_option
def verify(file: Path, revision: int | None, as_json: bool, units: str | None) -> None:
    """Compute the saved results and each revision again, and say what differs."""
    from engine.storage import verification

    saved, progress = _read(file), terminal_progress("Computing")
    held = saved.project
    if revision is None:
        found = verification.verify(held, saved.outcomes, progress)
        found += [verification.verify_revision(r, progress) for r in held.dossier.revisions]
    else:
        found = [verification.verify_revision(_revision(held, revision), progress)]
    if not found:
        raise InputError(f"{file.name} keeps no results. Open it, and save it once they show.")
    if as_json:
        checks = [_check(each) for each in found]
        click.echo(to_json({"same": all(each.same for each in found), "checks": checks}))
    else:
        sections: list[Section] = [s for each in found for s in each.sections(_units(held, units))]
        click.echo(plain_text(sections))


def _check(found: "Verification") -> dict[str, Any]:
    def plain(values: Sequence[Value]) -> str | float | None:
        return next((v.text if v.number is None else v.number for v in values), None)

    def listed(changes: Sequence[Change]) -> list[dict[str, Any]]:
        return [{"what": c.what, "kept": plain(c.before), "now": plain(c.after)} for c in changes]

    return {
        "subject": found.subject,
        "same": found.same,
        "kept_version": found.version,
        "failure": found.failure or None,
        "defects_differing": found.defects_differing,
        **{key: listed(getattr(found, key)) for key in ("defaults", "results", "defects")},
        "level3_governed": found.level3_governed,
        "unchecked": {value.label: plain([value]) for value in found.unchecked},
    }


@project.command()
@_file_argument
@click.argument("text", default="")
@click.option("--photo", multiple=True, type=Path, metavar="FILE", help="TEXT is then its caption.")
@click.option("--row", type=int, help="It is about this row of the listing.")
@click.option("--manual", metavar="NAME", help="It is about this manual assessment.")
@click.option("--by", default="", metavar="NAME", help="Your name, beside the computer's account.")
def note(
    file: Path, text: str, photo: Sequence[Path], row: int | None, manual: str | None, by: str
) -> None:
    """Add a note or photos, and save the project."""
    from engine.storage.project_file import save_project

    if not (text.strip() or photo):
        raise InputError("Give the note's text, or a --photo.")
    saved, stamp = _read(file), Stamp.now(by)
    after, subject = saved.project, _subject(saved.project, row, manual)
    photos: list[Note | Photo] = [notes.read_photo(path, subject, stamp, text) for path in photo]
    for item in photos or [Note(text.strip(), stamp, subject)]:
        after = notes.with_item(after, None, item)
    after = audit.recorded(saved.project, after, "Add photos" if photos else "Add a note", stamp)
    warn_if_open(file)
    save_project(after, file, terminal_progress("Saving"), saved.outcomes, stamp)


@project.command()
@_file_argument
@click.option("--out", required=True, type=Path, metavar="FILE", help="The PDF to write.")
@click.option("--manual", metavar="NAME", help="That manual assessment's calculation sheet.")
@click.option("--dig-sheets", is_flag=True, help="The dig sheets, and not the line report.")
@digs_option
@click.option("--by", default="", metavar="NAME", help="Your name, beside the computer's account.")
@letterhead_options
@units_option
def issue(file: Path, out: Path, manual: str | None, by: str, **options: Any) -> None:
    """Issue a report as the next revision, which the project keeps for good.

    If the project keeps a Level 3 result for the manual assessment, Level 3 is run again.
    """
    from engine.reports.pdf import pdf_bytes
    from engine.storage.outcomes import new_revision, outcomes_of
    from engine.storage.project_file import save_project
    from ui.cli.issuing import issued_document

    if out.suffix.lower() != ".pdf" or is_project(out) or out.is_dir():
        raise InputError(f"--out: '{out}' must be a file that ends in .pdf.")
    wants_digs = options["dig_sheets"] or options["digs"] is not None
    if manual is not None and wants_digs:
        raise InputError("Give --manual or the dig sheets, not both.")
    saved, stamp = _read(file), Stamp.now(by)
    held = saved.project
    if manual is None and not held.runs:
        if len(held.manual) != 1 or wants_digs:
            raise InputError(f"{file.name} has no line. Name a manual assessment with --manual.")
        manual = held.manual[0].name
    headed = replace(held, letterhead=letterhead_from(options, held.letterhead))
    held = audit.recorded(held, headed, "Change the letterhead", stamp)
    units = _units(held, options["units"])
    manual_id = _subject(held, None, manual).manual_id
    held, document, of = issued_document(held, manual_id, wants_digs, options["digs"], units, stamp)
    line = None if manual_id is not None else of
    if line:
        warn_of_differences(saved, line, units)
    pdf = pdf_bytes(document, held.letterhead, terminal_progress("Writing"))
    revision = new_revision(held, f"{document.title}: {document.subject}", pdf, of, stamp)
    outcomes = saved.outcomes or outcomes_of(held, line)
    # The project gets the revision first, so that no file bears a number that it lacks.
    held = audit.with_revision(held, revision)
    warn_if_open(file)
    save_project(held, file, terminal_progress("Saving"), outcomes, stamp)
    click.echo(f"Issued revision {revision.number}: {revision.title}")
    try:
        _write(out, pdf)
    except InputError as error:
        raise InputError(f"{error} The revision is kept: run wallwise project extract.") from None


def warn_if_open(file: Path) -> None:
    if file.with_name(f".{file.name}.lock").exists():
        warn([f"{file.name} seems to be open in a window. Open it again there before you save."])


def _subject(held: Project, row: int | None, manual: str | None) -> Subject:
    if row is not None and manual is not None:
        raise InputError("Give --row or --manual, not both.")
    if manual is not None:
        ids = [each.id for each in held.manual if each.name == manual]
        if len(ids) != 1:
            names = ", ".join(f"'{each.name}'" for each in held.manual) or "none"
            raise InputError(f"--manual: '{manual}' does not name exactly one of: {names}.")
        return Subject(manual_id=ids[0])
    if row is None:
        return Subject()
    ids = held.run.anomalies["id"][held.run.anomalies["row"] == row].tolist() if held.runs else []
    if not ids:
        raise InputError(f"--row: row {row} is no anomaly of the project's listing.")
    return Subject(ids[0])


def saved_input(sources: Sequence[str]) -> "Saved | None":
    """The project that `assess` was given, if it was given one."""
    if not any(is_project(Path(source)) for source in sources):
        return None
    if len(sources) > 1:
        raise InputError("Give one project, or listings, but not both.")
    saved = _read(Path(sources[0]))
    if not saved.project.runs:
        raise InputError(
            f"{Path(sources[0]).name} holds manual assessments only, and no line to assess. "
            "Open it in the window, or run: wallwise project verify"
        )
    return saved


def with_options(held: Project, given: Project, dates: Sequence[datetime.date]) -> Project:
    """The settings, the code and the profile that the options give win over the project's."""
    if len(dates) > 1:
        raise InputError("A project takes one --date, which is that of its last inspection.")
    if dates and any(run.date and run.date >= dates[0] for run in held.runs[:-1]):
        raise InputError(f"--date: {dates[0]} is not after the project's earlier inspections.")
    changes: dict[str, Any] = {
        "settings": held.settings.replace(**given.settings.given),
        "code": given.code or held.code,
        "pressure_profile": given.pressure_profile or held.pressure_profile,
    }
    return replace(held.with_date(dates[0]) if dates else held, **changes)


def warn_of_differences(saved: "Saved", assessment: "Assessment", units: UnitSystem) -> None:
    """Where the line's inputs are those that were saved, and its numbers are not."""
    from engine.storage.verification import verify

    if assessment.project.assesses_like(saved.project):
        of_line = [outcome for outcome in saved.outcomes if outcome.manual_id is None]
        found = verify(saved.project, of_line, assessment=assessment)
        warn(plain_text(each.sections(units)).strip() for each in found if not each.same)
