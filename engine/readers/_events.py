"""What each row is, from its event and its comment."""

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.model.anomalies import METAL_LOSS_KINDS, Kind
from engine.model.arrays import Bools
from engine.readers._cells import Cells, Texts
from engine.readers._names import fold, words
from engine.readers._table import Table, row_list
from engine.readers._wording import FEATURE, UNKNOWN, WELD, Wording, surface_of, wording

UNREADABLE = "unreadable"
_MOST_WORDS_SHOWN = 30


class Said:
    """The wording of each cell of a column."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        # Serial numbers would make every cell distinct, and they carry no meaning here.
        alike = cells.replaced(r"\d+", "0")
        self._codes, self._texts = alike.codes, alike.distinct.to_pylist()
        self._wordings = list(map(wording, self._texts))

    def __getitem__(self, name: str) -> NDArray[Any]:
        dtype = bool if isinstance(getattr(Wording(), name), bool) else object
        return np.array([getattr(said, name) for said in self._wordings], dtype)[self._codes]

    def is_vague(self) -> Bools:
        """Blank, or no more than "anomaly"."""
        rests = (words("anomaly").sub("", fold(text)).strip() for text in self._texts)
        return np.array([not rest for rest in rests], bool)[self._codes]


@dataclass(frozen=True)
class Events:
    kinds: Texts
    is_anomaly: Bools
    is_loss: Bools
    is_weld: Bools
    event: Said
    comment: Said
    by_comment: Bools
    """Rows whose comment stands in for their event."""

    @property
    def manufacturing(self) -> Bools:
        """It stops growth, so "by the mill road" must not pass for it."""
        in_comment = self.by_comment & self.comment["manufacturing"] & self.comment["terse"]
        return (self.event["manufacturing"] | in_comment) & self.is_loss

    @property
    def feature_kinds(self) -> Texts:
        """For the rows that are neither weld nor anomaly."""
        kinds = np.where(self.by_comment, self.comment["feature"], self.event["feature"])
        return np.where(kinds.astype(bool), kinds, "other")

    def either(self, name: str) -> NDArray[Any]:
        """By the event, or else by the comment."""
        first = self.event[name]
        return np.where(first.astype(bool), first, self.comment[name])


def _among(kinds: Texts, wanted: Any) -> Bools:
    return pd.Series(kinds, dtype=object).isin(list(wanted)).to_numpy()


def _all_text(table: Table, field: str) -> Cells:
    columns = table.columns(field)
    for column in columns:
        table.use(column)
    return reduce(Cells.joined, [c.cells for c in columns] or [Cells.empty(table.size)])


def _is_surface_alone(text: str) -> bool:
    is_surface = words("internal", "external", "mid_wall").fullmatch(fold(text))
    return bool(is_surface) and wording(text).kind == UNKNOWN


def _check_against_values(table: Table) -> None:
    """Mend what headers alone get wrong: "Type" may be the surface, and any name the event."""
    for column in table.columns("event"):
        texts = filter(None, column.cells.distinct[:50].to_pylist())
        if all(map(_is_surface_alone, texts)):
            table.reassign(column, "surface")
    if table.columns("event") or table.columns("description"):
        return
    for column in table.unknown_columns():
        sample = column.cells.take(np.flatnonzero(column.cells.filled)[:500])
        if column.cells.filled.mean() > 0.9:
            kinds = Said(sample)["kind"]
            if _among(kinds, (*Kind, WELD)).mean() > 0.5 and _among(kinds, METAL_LOSS_KINDS).any():
                table.reassign(column, "event")
                table.warn(
                    f"Column {column.name} was taken as the kind of each row, "
                    f"from its values ({column.cells.examples()})."
                )
                return


def _texts(table: Table) -> tuple[Said, Said]:
    """A description is the event where there is no other, and else it is a comment."""
    event, comment = Said(_all_text(table, "event")), _all_text(table, "comment")
    if table.columns("description"):
        description, needed = _all_text(table, "description"), event["kind"] == UNKNOWN
        event = Said(event.cells.joined(description.only(needed)))
        comment = description.only(~needed).joined(comment)
    return event, Said(comment)


def read_events(table: Table, *, depth: Bools, sized: Bools, dented: Bools) -> Events:
    """The masks are the rows with a depth, with any size at all, and with a dent's depth."""
    _check_against_values(table)
    event, comment = _texts(table)
    by_comment = event.is_vague()
    kinds = np.where(by_comment, comment["kind"], event["kind"])
    says_anomaly = by_comment & event.cells.filled
    # A remark such as "near valve" or "on weld" does not make a fitting of a sized row.
    kinds[by_comment & (depth | says_anomaly) & _among(kinds, (WELD, FEATURE))] = UNKNOWN
    kinds[(kinds == UNKNOWN) & dented & ~depth] = Kind.DENT.value
    if not event.cells.filled.any():
        # Unless the comments serve as events, "checked for cracks" does not make a crack.
        remarks = ~comment["terse"] & ((comment["kind"] == UNKNOWN).mean() >= 0.5) & ~dented
        kinds[((kinds == UNKNOWN) | remarks) & sized] = Kind.METAL_LOSS.value

    unsure = depth & _among(kinds, (UNKNOWN, WELD, FEATURE))
    unsure |= (kinds == UNKNOWN) & (says_anomaly | (by_comment & sized))
    kinds[unsure] = Kind.OTHER.value
    _warn_of_unknown(table, event.cells, unsure)
    unnamed = (kinds == UNKNOWN) & ~event.cells.filled & ~comment.cells.filled
    kinds[kinds == UNKNOWN] = FEATURE
    kinds[unnamed] = UNREADABLE

    is_anomaly = _among(kinds, Kind)
    kinds[unnamed & joint_starts(table, is_anomaly)] = WELD
    is_loss = _among(kinds, METAL_LOSS_KINDS)
    return Events(kinds, is_anomaly, is_loss, kinds == WELD, event, comment, by_comment)


def joint_starts(table: Table, is_anomaly: Bools) -> Bools:
    """The rows that carry a joint length, unless the file repeats it on other rows."""
    for column in table.columns("joint_length"):
        if not (column.cells.filled & is_anomaly).any():
            table.use(column, column.heading.unit)
            return column.cells.filled & ~column.cells.matching(r"^0*[.,]?0*$")
    return np.zeros(table.size, bool)


def _warn_of_unknown(table: Table, cells: Cells, rows: Bools) -> None:
    if not rows.any():
        return
    counts = pd.Series(cells.take(rows).texts()).value_counts()
    listed = [f"'{word}' ({n})" if word else f"blank ({n})" for word, n in counts.items()]
    more = ", and others" if len(listed) > _MOST_WORDS_SHOWN else ""
    table.warn(
        "Rows of a kind that is not known to be metal loss are listed and not assessed: "
        f"{', '.join(listed[:_MOST_WORDS_SHOWN])}{more}; {row_list(table.rows[rows])}. "
        "If they are metal loss, write 'Metal loss' as their event."
    )


def read_surface(table: Table, events: Events) -> Texts:
    """From a column of its own, or else from the row's words."""
    surface = events.either("surface")
    for field, opposite in (("external", "internal"), ("internal", "external"), ("surface", "")):

        def meaning(text: str, field: str = field, opposite: str = opposite) -> str:
            folded = fold(text)
            if opposite and words("yes", "no").fullmatch(folded):
                return field if words("yes").fullmatch(folded) else opposite
            return {"e": "external", "i": "internal"}.get(folded) or surface_of(folded)

        for column in table.columns(field)[::-1]:
            stated = column.cells.map(meaning)
            known = stated.astype(bool)
            if known.any():
                table.use(column)
                surface = np.where(known, stated, surface)
            if (odd := column.cells.filled & ~known & events.is_loss).any():
                table.warn(
                    f"Column {column.name} does not say internal or external in "
                    f"{row_list(table.rows[odd])} ({column.cells.examples(odd)})."
                )
    return surface
