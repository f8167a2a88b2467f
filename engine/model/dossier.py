"""Notes, photos, the audit trail and issued reports."""

import datetime
import getpass
import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import engine
from engine.model.units import Quantity, UnitSystem

if TYPE_CHECKING:  # The window starts without pandas.
    import pandas as pd

    from engine.model.project import Project


@dataclass(frozen=True)
class Stamp:
    who: str
    when: datetime.datetime
    """Local time, with its offset from UTC."""
    version: str
    """The release of wallwise."""

    @classmethod
    def now(cls, name: str = "") -> "Stamp":
        """Under the computer's account, and the name that its user gives."""
        try:
            account = getpass.getuser()
        except (OSError, KeyError, ImportError):
            account = "unknown account"
        who = f"{name.strip()} ({account})" if name.strip() else account
        when = datetime.datetime.now().astimezone().replace(microsecond=0)
        return cls(who, when, engine.__version__)

    @property
    def time(self) -> str:
        return f"{self.when:%Y-%m-%d %H:%M:%S %z}"


@dataclass(frozen=True)
class Subject:
    """What a note or a photo is about. With neither id, the whole project."""

    anomaly_id: int | None = None
    manual_id: int | None = None


@dataclass(frozen=True)
class Note:
    text: str
    stamp: Stamp
    subject: Subject = Subject()


@dataclass(frozen=True)
class Photo:
    file_name: str
    content: bytes = field(repr=False)
    """The file as it was added: a JPEG or a PNG."""
    stamp: Stamp
    subject: Subject = Subject()
    caption: str = ""


@dataclass(frozen=True)
class Value:
    """Words, or a number in the engine's unit, which is shown in the reader's."""

    label: str = ""
    text: str = ""
    number: float | None = None
    quantity: Quantity = Quantity.NUMBER

    def shown(self, units: UnitSystem) -> str:
        """
        >>> Value(number=25.4, quantity=Quantity.LENGTH, text="(default)").shown(UnitSystem.US)
        '1 in (default)'
        """
        if self.number is None or math.isnan(self.number):
            return self.text or "–"
        figure = units.convert(self.number, self.quantity)
        # Six digits would lose the centimetres of a long line, and the last digits of a count.
        number = f"{figure:.9g}" if abs(figure) >= 1e4 else f"{figure:.6g}"
        return " ".join(filter(None, [number, units.unit(self.quantity), self.text]))


@dataclass(frozen=True)
class Change:
    """Of one input. One that was added has nothing before, and one that was removed none after."""

    what: str
    before: tuple[Value, ...] = ()
    after: tuple[Value, ...] = ()
    reason: str = ""


@dataclass(frozen=True)
class Entry:
    """One step of the audit trail."""

    stamp: Stamp
    action: str
    changes: tuple[Change, ...] = ()
    reason: str = ""


@dataclass(frozen=True, eq=False)
class Outcome:
    """The results of the line or of one manual assessment, kept to be compared with later ones."""

    version: str
    manual_id: int | None = None
    values: tuple[Value, ...] = ()
    defects: "pd.DataFrame | None" = None
    """Of the line: the results of each metal-loss row."""
    defaults: tuple[Value, ...] = ()
    """What held where the project states nothing, since a later release may assume otherwise."""
    unchecked: tuple[Value, ...] = ()
    """Results of Level 3, which take too long to be computed again unasked."""


@dataclass(frozen=True, eq=False)
class Revision:
    """A report as it was issued, with all that is needed to compute it again."""

    number: int
    title: str
    stamp: Stamp
    pdf: bytes = field(repr=False)
    inputs: "Project" = field(repr=False)
    outcome: Outcome = field(repr=False)


@dataclass(frozen=True)
class KeptLevel3:
    """What a Level 3 analysis gave. A number that it did not reach is NaN."""

    manual_id: int
    fingerprint: str
    """Of the model that was analysed."""
    stamp: Stamp
    burst_mpa: float = math.nan
    safe_mpa: float = math.nan
    rsf: float = math.nan
    maop_mpa: float = math.nan
    verdict: str = ""
    """At that MAOP. Empty where it gave none."""
    limits: tuple[str, ...] = ()
    mesh_checked: bool = False


@dataclass(frozen=True)
class Dossier:
    """All but notes and photos is history, which undo leaves alone and equality leaves out."""

    notes: tuple[Note, ...] = ()
    photos: tuple[Photo, ...] = ()
    trail: tuple[Entry, ...] = field(default=(), compare=False)
    revisions: tuple[Revision, ...] = field(default=(), compare=False)
    level3: tuple[KeptLevel3, ...] = field(default=(), compare=False)

    @property
    def next_revision(self) -> int:
        return max((revision.number for revision in self.revisions), default=0) + 1

    @property
    def manual_ids(self) -> list[int]:
        """Those that it names. A new manual assessment must not take one of them."""
        subjects = [item.subject for items in (self.notes, self.photos) for item in items]
        named = [*(s.manual_id for s in subjects), *(r.outcome.manual_id for r in self.revisions)]
        return [key for key in named if key is not None] + [k.manual_id for k in self.level3]

    def level3_of(self, manual_id: int) -> list[KeptLevel3]:
        """Oldest first."""
        return [kept for kept in self.level3 if kept.manual_id == manual_id]

    def notes_on(self, subject: Subject) -> list[Note]:
        return [note for note in self.notes if note.subject == subject]

    def photos_of(self, subject: Subject) -> list[Photo]:
        return [photo for photo in self.photos if photo.subject == subject]
