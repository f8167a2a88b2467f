"""What each row is, from its event and its comment."""

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from engine.model.anomalies import METAL_LOSS_KINDS, Kind
from engine.model.arrays import Bools
from engine.model.mapping import BLANK, EVERY_OTHER, Question, Topic
from engine.readers._cells import Cells, Texts
from engine.readers._names import fold, words
from engine.readers._table import Table, row_list
from engine.readers._wording import FEATURE, UNKNOWN, WELD, Wording, surface_of, wording

UNREADABLE = "unreadable"
_MOST_WORDS_ASKED = 12
_KINDS = {"manufacturing": Kind.METAL_LOSS.value} | dict.fromkeys(
    ("repair", "fitting", "marker"), FEATURE
)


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

    def ever(self, name: str) -> bool:
        return any(getattr(said, name) for said in self._wordings)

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
    assigned: Texts
    """The kind that the user gave, or nothing."""

    @cached_property
    def manufacturing(self) -> Bools:
        """It stops growth, so "by the mill road" must not pass for it."""
        in_comment = self.by_comment & self.comment["manufacturing"] & self.comment["terse"]
        said = (self.event["manufacturing"] | in_comment) & ~self.assigned.astype(bool)
        return (said | (self.assigned == "manufacturing")) & self.is_loss

    @cached_property
    def feature_kinds(self) -> Texts:
        """For the rows that are neither weld nor anomaly."""
        kinds = np.where(self.by_comment, self.comment["feature"], self.event["feature"])
        kinds = np.where(self.assigned.astype(bool), self.assigned, kinds)
        return np.where(kinds.astype(bool), kinds, "other")

    def either(self, name: str) -> NDArray[Any]:
        """By the event, or else by the comment."""
        if not self.comment.ever(name):
            return self.event[name]
        first = self.event[name]
        return np.where(first.astype(bool), first, self.comment[name])


def among(kinds: Texts, wanted: Any) -> Bools:
    return pd.Series(kinds, dtype=object).isin(list(wanted)).to_numpy()


def _all_text(table: Table, field: str) -> Cells:
    columns = table.columns(field)
    for column in columns:
        table.use(column)
    return reduce(Cells.joined, [c.cells for c in columns] or [Cells.empty(table.size)])


def _texts(table: Table) -> tuple[Said, Said]:
    """A description is the event where there is no other, and else it is a comment."""
    event, comment = Said(_all_text(table, "event")), _all_text(table, "comment")
    if table.columns("description"):
        description, needed = _all_text(table, "description"), event["kind"] == UNKNOWN
        event = Said(event.cells.joined(description.only(needed)))
        comment = description.only(~needed).joined(comment)
    return event, Said(comment)


def read_events(
    table: Table, *, depth: Bools, sized: Bools, dented: Bools, unnamed: str = UNREADABLE
) -> Events:
    """The masks are the rows with a depth, with any size at all, and with a dent's depth.

    Unnamed is the kind of a row that nothing else explains.
    """
    event, comment = _texts(table)
    by_comment = event.is_vague()
    kinds = np.where(by_comment, comment["kind"], event["kind"])
    says_anomaly = by_comment & event.cells.filled
    # A remark such as "near valve" or "on weld" does not make a fitting of a sized row.
    kinds[by_comment & (depth | says_anomaly) & among(kinds, (WELD, FEATURE))] = UNKNOWN
    kinds[(kinds == UNKNOWN) & dented & ~depth] = Kind.DENT.value
    has_events = event.cells.filled.any()
    if not has_events and unnamed != UNREADABLE:
        kinds[(kinds == UNKNOWN) | (unnamed == WELD)] = unnamed
    elif not has_events:
        kinds[_loss_by_default(kinds, comment, depth, sized, dented)] = Kind.METAL_LOSS.value

    is_unknown = kinds == UNKNOWN
    is_fitting = (
        is_unknown & ~says_anomaly & (event if has_events else comment)["feature"].astype(bool)
    )
    unknown = is_unknown & depth & ~is_fitting
    unsure = (depth & (is_fitting | among(kinds, (WELD, FEATURE)))) | (
        is_unknown & ~depth & (says_anomaly | (by_comment & sized & ~is_fitting))
    )
    kinds[unknown | unsure] = Kind.OTHER.value
    is_unknown &= ~unknown & ~unsure
    blank = is_unknown & ~event.cells.filled & ~comment.cells.filled
    kinds[is_unknown], kinds[blank] = FEATURE, unnamed
    named = event.cells if has_events else comment.cells
    assigned = _assigned(table, named, unknown)
    is_assigned = assigned.astype(bool)
    kinds[is_assigned] = [_KINDS.get(kind, kind) for kind in assigned[is_assigned]]
    _ask_about(table, named, unknown & ~is_assigned, blocking=True)
    _ask_about(table, named, unsure & ~is_assigned, blocking=False)

    is_anomaly = among(kinds, Kind)
    kinds[(kinds == UNREADABLE) & joint_starts(table, is_anomaly)] = WELD
    is_loss = among(kinds, METAL_LOSS_KINDS)
    return Events(kinds, is_anomaly, is_loss, kinds == WELD, event, comment, by_comment, assigned)


def _loss_by_default(
    kinds: Texts, comment: Said, depth: Bools, sized: Bools, dented: Bools
) -> Bools:
    """Without an event column a row with a size is metal loss, unless comments serve as events."""
    is_unknown = kinds == UNKNOWN
    if (kinds == WELD).any() and depth.any() and is_unknown[depth].mean() < 0.5:
        return is_unknown & depth & ~comment.cells.filled
    # "Checked for cracks" does not make a crack.
    remarks = ~comment["terse"] & ((comment["kind"] == UNKNOWN).mean() >= 0.5) & ~dented
    return (is_unknown | remarks) & sized & (depth | ~comment["feature"].astype(bool))


def event_words(cells: Cells) -> Cells:
    """What an answer calls each event: "Blip 1" and "Blip 2" are one, but a bare code is itself."""
    return cells.replaced(r"\s+", " ").replaced(r"^(\pL{2}.*?)[\s#№.,:/-]+\d[\d\s.,/-]*$", r"\1")


def _assigned(table: Table, cells: Cells, unknown: Bools) -> Texts:
    """The kind that the user has given each row's event, or nothing."""
    assigned = np.full(table.size, "", object)
    given = {answer.key[1]: answer.value for answer in table.mapping.of(Topic.EVENT)}
    if not given:
        return assigned
    assigned[unknown] = given.get(EVERY_OTHER, "")
    for texts in (event_words(cells), cells):
        own = texts.map(lambda text: given.get(" ".join(text.casefold().split()), ""))
        assigned = np.where(own.astype(bool), own, assigned)
    if BLANK in given:
        assigned[unknown & ~cells.filled] = given[BLANK]
    return assigned


def _ask_about(table: Table, cells: Cells, rows: Bools, *, blocking: bool) -> None:
    if not rows.any():
        return
    texts = event_words(cells.take(rows)).texts()
    counts = pd.Series(texts).value_counts()
    for word, count in counts.iloc[:_MOST_WORDS_ASKED].items():
        where = f"{count:,} in all: {row_list(table.rows[rows][texts == word])}"
        name = f"the event '{word}'" if word else "a blank event"
        text = f"{name} has a depth, and is of no known kind ({where})."
        if not blocking:
            text = f"{name} may be an anomaly, and is listed as not assessed ({where})."
        if blocking or word:
            table.ask(Question.about(text, Topic.EVENT, word or BLANK, blocking=blocking))
        else:
            table.warn(f"Rows with a size, and no event or depth, are not assessed ({where}).")
    if more := len(counts.iloc[_MOST_WORDS_ASKED:]):
        text = f"{more:,} more events are of no known kind."
        if blocking:
            table.ask(Question.about(text, Topic.EVENT, EVERY_OTHER))
        else:
            table.warn(f"{text} They are listed as not assessed.")


def joint_starts(table: Table, is_anomaly: Bools) -> Bools:
    """The rows that carry a joint length, unless the file repeats it on other rows."""
    for column in table.columns("joint_length"):
        if not (column.cells.filled & is_anomaly).any():
            table.use(column, column.heading.unit)
            return column.cells.filled & ~column.cells.matching(r"^0*[.,]?0*$")
    return np.zeros(table.size, bool)


def read_surface(table: Table, events: Events) -> Texts:
    """From a column of its own, or else from the row's words."""
    surface = events.either("surface")
    for field, opposite in (("external", "internal"), ("internal", "external"), ("surface", "")):

        def meaning(text: str, field: str = field, opposite: str = opposite) -> str:
            folded = fold(text)
            if given := table.mapping.value(Topic.SURFACE, text):
                return given
            if opposite and words("yes", "no").fullmatch(folded):
                return field if words("yes").fullmatch(folded) else opposite
            return {"e": "external", "i": "internal"}.get(folded) or surface_of(folded)

        for column in table.columns(field)[::-1]:
            stated = column.cells.map(meaning)
            known = stated.astype(bool)
            if known.any():
                table.use(column)
                surface = np.where(known & (stated != "unknown"), stated, surface)
            odd = column.cells.filled & ~known & events.is_loss
            if odd.any():
                table.use(column)
            for code in column.cells.take(odd).distinct[:4].to_pylist():
                text = f"column {column.name} has '{code}', which is not internal or external."
                table.ask(Question.about(text, Topic.SURFACE, code, blocking=False))
    return surface
