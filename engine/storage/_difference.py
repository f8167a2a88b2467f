"""Which inputs differ between two projects. It walks any dataclass, so new fields are covered."""

import dataclasses
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, zip_longest
from typing import Any

import numpy as np

from engine.model.arrays import is_among
from engine.model.dossier import Change, Stamp, Subject, Value
from engine.model.grid import Region, Scan
from engine.model.manual import ManualAssessment
from engine.model.planning import AdoptedPlan
from engine.model.project import Project
from engine.model.setting import SettingGroup
from engine.model.units import Quantity
from engine.storage._values import fingerprint, is_record, label_of, setting_value, value_of

_MOST_LISTED = 500
"""Of one list in one step. The project itself holds the rest."""
_MOST_INLINE = 12
_ABSENT: Any = object()
_ANOMALY_IDS = ("anomaly_id", "old_id", "new_id")
# Where an item stands in for these, its name and hash say all that the trail needs.
_SOURCE = ("file_name", "sheet", "sha256", "date")
_SAID_ELSEWHERE = ("id", "reason")

Place = tuple[str, ...]


def changes_between(before: Project, after: Project) -> tuple[Change, ...]:
    return tuple(_Walk(before, after).differences(before, after, "", ()))


def subject_names(subjects: Sequence[Subject], project: Project) -> list[str]:
    """As the user knows them: by the listing's row, or the manual assessment's name."""
    walk = _Walk(project)
    walk.look_up([subject.anomaly_id for subject in subjects])
    return [walk.subject(subject) for subject in subjects]


def _fields(record: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(record) if field.compare]


def _same(old: Any, new: Any) -> bool:
    if old is new:
        return True
    if hasattr(old, "equals") or hasattr(new, "equals"):
        return type(old) is type(new) and bool(old.equals(new))
    if isinstance(old, np.ndarray) or isinstance(new, np.ndarray):
        both = type(old) is type(new) and old.dtype == new.dtype
        return both and np.array_equal(old, new, equal_nan=old.dtype.kind == "f")
    try:
        return bool(old == new or (old != old and new != new))
    except ValueError:  # They hold arrays, and are compared field by field.
        return False


def _is_blank(value: Any) -> bool:
    return value is None or value is _ABSENT or (isinstance(value, str | tuple) and not value)


def _subject_of(item: Any) -> Subject | None:
    if isinstance(subject := getattr(item, "subject", None), Subject):
        return subject
    return Subject(item.anomaly_id) if getattr(item, "anomaly_id", None) else None


def _what(place: Place) -> str:
    text = " › ".join(filter(None, place))
    return text[:1].upper() + text[1:]


class _Walk:
    def __init__(self, *projects: Project) -> None:
        self._projects = projects[::-1]
        self._rows: dict[int, str] = {}

    def differences(self, old: Any, new: Any, name: str, place: Place) -> Iterator[Change]:
        if _same(old, new) or isinstance(new, Stamp):
            return
        is_alike = type(old) is type(new)
        if is_alike and isinstance(new, SettingGroup):
            yield from self._settings(old, new, place)
        elif isinstance(old, Scan) and isinstance(new, Scan) and old.grid is new.grid:
            yield from self.differences(old.crop, new.crop, "crop", (*place, "crop"))
            yield from _corrections(old, new, place)
        elif isinstance(old, AdoptedPlan) or isinstance(new, AdoptedPlan):
            yield Change("The schedule follows", _followed(old), _followed(new))
        elif name == "lstm_weights":
            was, now = (self._summary(name, "retrained" if w else "as shipped") for w in (old, new))
            yield Change("The LSTM", was, now)
        elif is_alike and isinstance(new, tuple):
            yield from self._items(old, new, name, place)
        elif is_alike and isinstance(new, Mapping):
            for key in {**old, **new}:
                pair = old.get(key, _ABSENT), new.get(key, _ABSENT)
                yield from self.differences(*pair, name, (*place, str(key)))
        elif is_alike and is_record(new) and not self._is_replaced(old, new):
            reason = getattr(new, "reason", "")
            for key in _fields(new):
                pair = getattr(old, key), getattr(new, key)
                for change in self.differences(*pair, key, (*place, label_of(key))):
                    yield replace(change, reason=change.reason or reason)
        else:
            reason = getattr(new, "reason", "") if is_record(new) else ""
            yield Change(_what(place), self._summary(name, old), self._summary(name, new), reason)

    def _is_replaced(self, old: Any, new: Any) -> bool:
        """Another file, another rule set or another subject, rather than an edit of this one."""
        keys = ("sha256", "sheet", "edition", "anomaly_id", "subject")
        differs = any(getattr(old, key, None) != getattr(new, key, None) for key in keys)
        return differs or isinstance(new, Subject | Region)

    def _settings(self, old: SettingGroup, new: SettingGroup, place: Place) -> Iterator[Change]:
        def held(group: SettingGroup, key: str, project: Project) -> tuple[Value, ...]:
            value = setting_value(group, key)
            if key == "growth" and not any(place):  # Its default depends on the number of runs.
                value = setting_value(project.settings.replace(growth=project.growth_model), key)
            if key in group.given or getattr(group, key) is None:
                return (value,)
            return (replace(value, text=f"{value.text} (default)".strip()),)

        for key, setting in new.declared.items():
            if old.given.get(key) != new.given.get(key):
                was, now = held(old, key, self._projects[-1]), held(new, key, self._projects[0])
                yield Change(_what((*place, setting.label)), was, now)

    def _items(
        self, old: Sequence[Any], new: Sequence[Any], name: str, place: Place
    ) -> Iterator[Change]:
        pairs = _paired(old, new)
        listed = list(islice(pairs, _MOST_LISTED))
        self.look_up([getattr(item, "anomaly_id", None) for _, *both in listed for item in both])
        for number, before, after in listed:
            item = before if after is _ABSENT else after
            own_name = getattr(item, "name", "")
            label = f"'{own_name}'" if isinstance(own_name, str) and own_name else f"{number + 1}"
            if about := _subject_of(item):
                label = label if own_name else f"on {self.subject(about)}"
            here = (*place[:-1], f"{re.sub('(?<=ch)es$|s$', '', place[-1])} {label}")
            if isinstance(item, ManualAssessment) and own_name:
                here = (own_name,)
            if before is _ABSENT and after is None:
                yield Change(_what(here), after=(Value(text="blank"),))
            else:
                yield from self.differences(before, after, name, here)
        if more := sum(1 for _ in pairs):
            yield Change(_what(place), after=(Value(text=f"{more:,} more changed"),))

    def _summary(self, name: str, value: Any) -> tuple[Value, ...]:
        if _is_blank(value) or isinstance(value, Stamp):
            return ()
        if isinstance(value, Subject):
            return (Value(text=self.subject(value)),)
        if isinstance(value, Region):
            along = f"{value.axial_start + 1} to {value.axial_stop}"
            around = f"{value.circumferential_start + 1} to {value.circumferential_stop}"
            return Value("axial stations", along), Value("circumferential stations", around)
        if name in _ANOMALY_IDS:
            return (Value(text=self.subject(Subject(value))),) if value else ()
        if isinstance(value, SettingGroup):
            labels = {key: value.declared[key].label for key in value.given}
            return tuple(replace(setting_value(value, k), label=v) for k, v in labels.items())
        if isinstance(value, tuple) and len(value) <= _MOST_INLINE:
            return tuple(part for item in value for part in self._summary(name, item))
        if not is_record(value):
            return (value_of(name, value),)
        keys = [key for key in _fields(value) if key not in _SAID_ELSEWHERE]
        if getattr(value, "sha256", ""):
            keys = [key for key in _SOURCE if key in keys]
        if hasattr(value, "edition"):
            keys = [key for key in ("name", "edition") if key in keys]
        labels = {key: "" if key in ("anomaly_id", "text") else label_of(key) for key in keys}
        return tuple(
            replace(part, label=part.label or labels[key])
            for key in keys
            for part in self._summary(key, getattr(value, key))
        )

    def subject(self, subject: Subject) -> str:
        if subject.anomaly_id is not None:
            self.look_up([subject.anomaly_id])
            return self._rows[subject.anomaly_id]
        if subject.manual_id is None:
            return "the project"
        names = (m.name for p in self._projects for m in p.manual if m.id == subject.manual_id)
        return next(names, "a removed manual assessment")

    def look_up(self, ids: Sequence[int | None]) -> None:
        """All at once, since each search goes through the whole listing."""
        wanted = {key for key in ids if key is not None} - self._rows.keys()
        for project in self._projects:
            for run in project.runs[::-1]:
                if wanted:
                    found = is_among(run.anomalies["id"].to_numpy(), wanted)
                    keys, rows = (
                        run.anomalies[c].to_numpy()[found].tolist() for c in ("id", "row")
                    )
                    where = "" if run is project.run else f" of {run.name}"
                    self._rows |= {k: f"row {r}{where}" for k, r in zip(keys, rows, strict=True)}
                    wanted -= self._rows.keys()
        self._rows |= {key: f"anomaly {key}, not in the listing" for key in wanted}


def _followed(plan: AdoptedPlan | None) -> tuple[Value, ...]:
    """One line, whose hash tells two plans of one day apart."""
    if plan is None:
        return (Value(text="due dates"),)
    digest = fingerprint(repr((plan.anomaly_ids, plan.years, [*map(str, plan.reasons)])).encode())
    moved = f"{len(plan.years):,} repair{'s' * (len(plan.years) != 1)}"
    return (Value(text=f"the plan of {plan.recorded}, which moves {moved} ({digest})"),)


def _corrections(old: Scan, new: Scan, place: Place) -> Iterator[Change]:
    """Each cell under the name that the user's file has for it, with the thickness that holds."""
    sides = [{(c.axial, c.circumferential): c for c in scan.corrections} for scan in (old, new)]

    def held(cell: tuple[int, int], side: Mapping[tuple[int, int], Any]) -> tuple[Value, ...]:
        if cell not in side:
            read = float(new.grid.thickness_mm[cell])
            return (Value("", "no reading" if np.isnan(read) else "as read", read, Quantity.WALL),)
        if side[cell].thickness_mm is None:
            return (Value(text="excluded"),)
        return (value_of("thickness_mm", side[cell].thickness_mm),)

    for cell in sides[0] | sides[1]:
        if sides[0].get(cell) != (now := sides[1].get(cell)):
            what = _what((*place, new.grid.cell_name(*cell)))
            yield Change(
                what, held(cell, sides[0]), held(cell, sides[1]), now.reason if now else ""
            )


def _paired(old: Sequence[Any], new: Sequence[Any]) -> Iterator[tuple[int, Any, Any]]:
    """The place of each item that differs, and its two states. Items with an id go by that."""
    if all(hasattr(item, "id") for side in (old, new) for item in side):
        sides = [{item.id: item for item in side} for side in (old, new)]
        is_reordered = list(sides[0]) != list(sides[1]) and sides[0].keys() == sides[1].keys()
        if list(map(len, sides)) == [len(old), len(new)] and not is_reordered:
            for number, key in enumerate(sides[0] | sides[1]):
                before, after = (side.get(key, _ABSENT) for side in sides)
                if not _same(before, after):
                    yield number, before, after
            return
    start, end, shorter = 0, 0, min(len(old), len(new))
    while start < shorter and _same(old[start], new[start]):
        start += 1
    while end < shorter - start and _same(old[-1 - end], new[-1 - end]):
        end += 1
    middles = old[start : len(old) - end], new[start : len(new) - end]
    for number, (before, after) in enumerate(zip_longest(*middles, fillvalue=_ABSENT), start):
        if not _same(before, after):
            yield number, before, after
