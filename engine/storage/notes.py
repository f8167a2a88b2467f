"""Adding notes and photos to a project, and listing them."""

import io
from dataclasses import replace
from pathlib import Path

from engine.model.dossier import Note, Photo, Stamp, Subject
from engine.model.errors import InputError
from engine.model.project import Project
from engine.model.sections import Table, Text
from engine.storage._difference import subject_names

_LARGEST_MB = 40


def read_photo(path: Path, subject: Subject, stamp: Stamp, caption: str = "") -> Photo:
    """The file is kept byte for byte, with the time and the place that the camera put in it."""
    from PIL import Image

    try:
        if path.stat().st_size > _LARGEST_MB * 1e6:
            raise InputError(f"{path.name} is larger than {_LARGEST_MB} MB. Add a smaller copy.")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}).") from None
    try:
        with Image.open(io.BytesIO(content), formats=("JPEG", "PNG")) as picture:
            picture.draft(None, (200, 200))
            picture.load()
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise InputError(
            f"{path.name} is not a whole JPEG or PNG picture. Copy it again, or convert it."
        ) from None
    return Photo(path.name, content, stamp, subject, caption.strip())


def with_item(project: Project, old: Note | Photo | None, new: Note | Photo | None) -> Project:
    """With a note or a photo added (no old one), changed, or removed (no new one)."""
    dossier = project.dossier
    items = [new if item is old else item for item in (*dossier.notes, *dossier.photos)]
    items += [new] * (old is None)
    notes = tuple(item for item in items if isinstance(item, Note))
    photos = tuple(item for item in items if isinstance(item, Photo))
    return replace(project, dossier=replace(dossier, notes=notes, photos=photos))


def items_of(project: Project) -> list[Note | Photo]:
    """Oldest first."""
    items: list[Note | Photo] = [*project.dossier.notes, *project.dossier.photos]
    return sorted(items, key=lambda item: item.stamp.when)


def note_sections(project: Project, subject: Subject) -> list[Text]:
    """For the details of what they are about."""

    def line(item: Note | Photo) -> str:
        return f"{item.stamp.when:%Y-%m-%d}, {item.stamp.who}: {_text_of(item)}"

    lines = tuple(line(item) for item in items_of(project) if item.subject == subject)
    return [Text("Notes and photos", lines)] * bool(lines)


def _text_of(item: Note | Photo) -> str:
    if isinstance(item, Note):
        return item.text
    return f"Photo {item.file_name}" + (item.caption and f": {item.caption}")


def note_table(project: Project) -> Table:
    """In the order of `items_of`."""
    items = items_of(project)
    names = subject_names([item.subject for item in items], project)
    rows = tuple(
        (name, _text_of(item), item.stamp.who, item.stamp.time)
        for item, name in zip(items, names, strict=True)
    )
    return Table("Notes and photos", ("About", "Note", "By", "When"), rows)
