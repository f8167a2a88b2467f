"""Whether kept results come out the same today, and if not, what differs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import engine
from engine.assessment import Assessment, assess
from engine.model.arrays import Bools
from engine.model.dossier import Change, Outcome, Revision, Value
from engine.model.errors import InputError
from engine.model.manual import ManualAssessment
from engine.model.progress import Progress, part, silent
from engine.model.project import Project
from engine.model.sections import Section, Table, Text
from engine.model.units import UnitSystem
from engine.storage._values import quantity_of
from engine.storage.audit import values_text
from engine.storage.level3 import kept_for, values_of, would_govern
from engine.storage.outcomes import DEFECT_RESULTS, LEVEL_3_GOVERNED, line_outcome, manual_outcome
from engine.studies.manual import assess_manual

# Processors round differently. Probabilities are held in single precision.
_RELATIVE, _RELATIVE_POF, _ABSOLUTE = 1e-6, 1e-4, 1e-12
_LEAST_POF = 1e-8
"""No lower probability is shown, or validated."""
_MOST_ROWS = 200


@dataclass(frozen=True)
class Verification:
    subject: str
    version: str
    """The release that gave the kept results."""
    results: tuple[Change, ...] = ()
    defects: tuple[Change, ...] = ()
    """Of the first rows: those whose verdict differs, then the likeliest to fail."""
    defects_differing: int = 0
    defaults: tuple[Change, ...] = ()
    failure: str = ""
    unchecked: tuple[Value, ...] = ()

    @property
    def same(self) -> bool:
        return not (self.results or self.defects or self.failure)

    @property
    def level3_governed(self) -> bool:
        return any(value.label == LEVEL_3_GOVERNED for value in self.unchecked)

    @property
    def sentence(self) -> str:
        if not self.unchecked or self.failure:
            return self._comparison
        level3 = "governed, and must be run again" if self.level3_governed else "was not run again"
        return f"{self._comparison} That is of Levels 1 and 2: Level 3 {level3}."

    @property
    def _comparison(self) -> str:
        now, then = f"wallwise {engine.__version__}", f"wallwise {self.version}"
        if self.failure:
            return f"{self.subject}: {now} cannot compute what {then} did. {self.failure}"
        if self.same:
            return f"{self.subject}: {now} gives the same numbers as were kept from {then}."
        rows = f" Defects that differ: {self.defects_differing:,}." * bool(self.defects)
        return f"{self.subject}: {now} gives other numbers than were kept from {then}.{rows}"

    def sections(self, units: UnitSystem = UnitSystem.SI) -> list[Section]:
        rows = tuple((value.label, value.shown(units)) for value in self.unchecked)
        unchecked = [Table("Kept, and not computed again", (), rows)] * bool(rows)
        if self.same:
            return [Text("", (self.sentence,)), *unchecked]
        cause = "No default has changed, so the difference lies in the calculation itself."
        if self.defaults:
            cause = "The project leaves the values below to their defaults, which have changed."
        more = f" (the first {_MOST_ROWS})" * (self.defects_differing > _MOST_ROWS)
        tables = {
            "Defaults that changed": self.defaults,
            "Results that differ": self.results,
            f"Defects that differ{more}": self.defects,
        }
        header = ("", f"Kept ({self.version})", f"Now ({engine.__version__})")
        return [
            Text("", (self.sentence,) if self.failure else (self.sentence, cause)),
            *(
                Table(title, header, tuple(_row(change, units) for change in changes))
                for title, changes in tables.items()
                if changes
            ),
            *unchecked,
        ]


def _row(change: Change, units: UnitSystem) -> tuple[str, ...]:
    return change.what, values_text(change.before, units), values_text(change.after, units)


def verify_revision(revision: Revision, progress: Progress = silent) -> Verification:
    """From the inputs that it was issued with, whatever has been edited since."""
    [found] = verify(revision.inputs, [revision.outcome], progress)
    return replace(found, subject=f"Revision {revision.number}")


def verify(
    project: Project,
    outcomes: Sequence[Outcome],
    progress: Progress = silent,
    assessment: Assessment | None = None,
) -> list[Verification]:
    """An assessment of this very project saves computing the line again."""
    found, manuals = [], {manual.id: manual for manual in project.manual}
    for number, kept in enumerate(outcomes):
        step = part(progress, number / len(outcomes), (number + 1) / len(outcomes))
        step(0.0)
        if not (project.runs if kept.manual_id is None else kept.manual_id in manuals):
            failure = "The project has lost their inputs."
            found.append(Verification("Kept results", kept.version, failure=failure))
            continue
        subject = "The line" if kept.manual_id is None else manuals[kept.manual_id].name
        try:
            if kept.manual_id is not None:
                now = manual_outcome(manuals[kept.manual_id], step)
                level3 = kept.unchecked or _kept_level3(project, manuals[kept.manual_id])
                kept = replace(kept, unchecked=level3)
            elif assessment and assessment.project.assesses_like(project):
                now = line_outcome(assessment)
            else:
                now = line_outcome(assess(project, step))
        except InputError as error:
            found.append(Verification(subject, kept.version, failure=str(error)))
        else:
            found.append(compared(subject, kept, now))
    return found


def _kept_level3(project: Project, manual: ManualAssessment) -> tuple[Value, ...]:
    if manual.flaw.shape == "crack" or not project.dossier.level3_of(manual.id):
        return ()
    try:
        result = assess_manual(manual)
    except InputError:
        return ()
    if not (kept := kept_for(result, project)):
        return ()
    values = (replace(value, label=f"Level 3: {value.label}") for value in values_of(kept))
    return *[Value(LEVEL_3_GOVERNED, "yes")] * would_govern(kept, result), *values


def compared(subject: str, kept: Outcome, now: Outcome) -> Verification:
    """A result that only the later release gives is no difference."""
    defects: tuple[Change, ...] = ()
    count = 0
    if kept.defects is not None and now.defects is not None:
        defects, count = _defect_changes(kept.defects, now.defects)
    defaults = (change for change in _changes(kept.defaults, now.defaults) if change.after)
    results = tuple(_changes(kept.values, now.values))
    return Verification(
        subject, kept.version, results, defects, count, tuple(defaults), "", kept.unchecked
    )


def _changes(kept: Sequence[Value], now: Sequence[Value]) -> Iterator[Change]:
    by_label = {value.label: replace(value, label="") for value in now}
    for value in kept:
        old, new = replace(value, label=""), by_label.get(value.label)
        if new is None or not _agree(old, new, value.label):
            yield Change(value.label, (old,), () if new is None else (new,))


def _agree(old: Value, new: Value, label: str) -> bool:
    a, b = (math.nan if value.number is None else value.number for value in (old, new))
    relative = _RELATIVE_POF if label.startswith("Expected failures") else _RELATIVE
    return old.text == new.text and bool(np.isclose(a, b, relative, _ABSOLUTE, equal_nan=True))


def _codes_in(old: pd.Series, new: pd.Series) -> np.ndarray:
    """The new words by the old ones' codes; a word that the old lack has a code of its own."""
    words = old.cat.categories.append(new.cat.categories.difference(old.cat.categories))
    return new.cat.set_categories(words).cat.codes.to_numpy()


def _differs(name: str, old: pd.Series, new: pd.Series) -> Bools:
    if isinstance(old.dtype, pd.CategoricalDtype):
        return old.cat.codes.to_numpy() != _codes_in(old, new)
    numbers, relative = np.array([old, new]), _RELATIVE
    if name.startswith("pof"):
        numbers, relative = np.maximum(numbers, _LEAST_POF), _RELATIVE_POF
    return ~np.isclose(numbers[0], numbers[1], relative, _ABSOLUTE, equal_nan=True)


def _defect_changes(kept: pd.DataFrame, now: pd.DataFrame) -> tuple[tuple[Change, ...], int]:
    if not np.array_equal(kept["id"], now["id"]):
        ids = kept["id"].drop_duplicates(), now["id"].drop_duplicates()
        every = pd.concat(ids).drop_duplicates()
        kept, now = (
            frame.drop_duplicates("id").set_index("id").reindex(every) for frame in (kept, now)
        )
    rows = kept["row"].fillna(now["row"]).to_numpy()
    masks = {name: _differs(name, kept[name], now[name]) for name in DEFECT_RESULTS if name in kept}
    differing = np.flatnonzero(np.any(list(masks.values()), axis=0))
    risk = np.nan_to_num(now["pof_next"].to_numpy()[differing])
    first = differing[np.lexsort((-risk, ~masks["verdict"][differing]))][:_MOST_ROWS]

    def cell(frame: pd.DataFrame, name: str, position: int) -> tuple[Value, ...]:
        value = frame[name].iloc[position]
        if pd.isna(value):
            return ()
        is_word = isinstance(value, str)
        return (Value(text=value) if is_word else Value("", "", float(value), quantity_of(name)),)

    changes = tuple(
        Change(
            f"Row {rows[i]:.0f}, {DEFECT_RESULTS[name]}", cell(kept, name, i), cell(now, name, i)
        )
        for i in first
        for name, mask in masks.items()
        if mask[i]
    )
    return changes, len(differing)
