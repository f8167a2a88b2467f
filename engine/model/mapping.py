"""What a user tells the reader about a listing, and what the reader asks."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

from engine.model.errors import InputError
from engine.model.fields import FIELDS

UNUSED = "none"
"""The field of a column that is not to be read."""
EVERY_OTHER = "*"
"""As an event: each unknown one that has no answer of its own."""
BLANK = "(blank)"


class Topic(StrEnum):
    """What an answer is about. The value is the name of its option."""

    COLUMN = "column"
    UNIT = "column-unit"
    EVENT = "event"
    SURFACE = "surface-code"
    SHEET = "other-sheet"
    HEADER_ROW = "header-row"
    DECIMAL = "decimal"
    ENCODING = "encoding"
    RESTARTS = "restarts"
    MEMBERS = "cluster-members"
    WALL = "wall"

    @property
    def option(self) -> str:
        return f"--{self.value}"


CHOICES: dict[Topic, dict[str, str]] = {
    Topic.EVENT: {
        "metal-loss": "Metal loss",
        "cluster": "Cluster of metal loss",
        "manufacturing": "Manufacturing metal loss",
        "crack": "Crack",
        "dent": "Dent, not assessed",
        "other": "Other anomaly, not assessed",
        "weld": "Girth weld",
        "repair": "Repair",
        "fitting": "Fitting",
        "marker": "Marker",
    },
    Topic.SURFACE: {
        "external": "External",
        "internal": "Internal",
        "mid-wall": "Mid-wall",
        "unknown": "Unknown",
    },
    Topic.SHEET: {"use": "Take its rows and pipe data", "skip": "Leave it out"},
    Topic.DECIMAL: {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"},
    Topic.RESTARTS: {
        "continue": "The odometer restarts: count on from there",
        "keep": "The distances are right as they stand",
    },
    Topic.MEMBERS: {
        "overlap": "Rows inside a cluster are its members",
        "separate": "They are defects of their own",
    },
}
"""The values that a topic can have, in words, where they do not depend on the file."""


def _key(target: str) -> str:
    return " ".join(target.casefold().split())


@dataclass(frozen=True)
class Answer:
    topic: Topic
    target: str
    """A column by its header or as col3, an event, a code or a sheet; empty for the whole file."""
    value: str

    def __post_init__(self) -> None:
        known = [*FIELDS, UNUSED] if self.topic == Topic.COLUMN else CHOICES.get(self.topic)
        if known and self.value not in known:
            raise InputError(
                f"{self.topic.option}: '{self.value}' is not one of {', '.join(known)}."
            )

    @property
    def key(self) -> tuple[Topic, str]:
        return self.topic, _key(self.target)

    def __str__(self) -> str:
        """
        >>> print(Answer(Topic.UNIT, "Max depth", "mm"), Answer(Topic.DECIMAL, "", "comma"))
        --column-unit "Max depth=mm" --decimal comma
        """
        return _option_text(self.topic, self.target, self.value)


def _option_text(topic: Topic, target: str, value: str) -> str:
    return f'{topic.option} "{target}={value}"' if target else f"{topic.option} {value}"


@dataclass(frozen=True)
class ListingMapping:
    """The answers that a listing is read with. Whatever they leave open is recognised."""

    answers: tuple[Answer, ...] = ()
    template: str = ""
    """The name of the template that they came from."""

    def of(self, topic: Topic) -> list[Answer]:
        return [answer for answer in self.answers if answer.topic == topic]

    def value(self, topic: Topic, target: str = "") -> str | None:
        return next((a.value for a in self.answers if a.key == (topic, _key(target))), None)

    def with_answers(self, answers: Iterable[Answer]) -> "ListingMapping":
        """Each replaces an earlier one to the same question, and comes last."""
        new = {answer.key: answer for answer in answers}
        kept = [answer for answer in self.answers if answer.key not in new]
        return replace(self, answers=(*kept, *new.values()))

    def without(self, topic: Topic, target: str = "") -> "ListingMapping":
        kept = (answer for answer in self.answers if answer.key != (topic, _key(target)))
        return replace(self, answers=tuple(kept))


@dataclass(frozen=True)
class Choice:
    answer: Answer
    label: str


@dataclass(frozen=True)
class Question:
    text: str
    topic: Topic
    target: str = ""
    choices: tuple[Choice, ...] = ()
    """Empty where the answer is typed."""
    suggested: Answer | None = None
    """What the values point to."""
    blocking: bool = True
    """It could change a verdict, so the file is not read until it is answered."""

    @classmethod
    def about(
        cls,
        text: str,
        topic: Topic,
        target: str = "",
        values: dict[str, str] | None = None,
        suggested: str | None = None,
        *,
        blocking: bool = True,
    ) -> "Question":
        """One whose choices are values for a single target."""
        labels = values or CHOICES.get(topic, {})
        choices = tuple(Choice(Answer(topic, target, v), label) for v, label in labels.items())
        likely = Answer(topic, target, suggested) if suggested else None
        return cls(text, topic, target, choices, likely, blocking)

    @property
    def message(self) -> str:
        """With the option that settles it."""
        answers = [choice.answer for choice in self.choices]
        if len({answer.key for answer in answers}) > 1 or 0 < len(answers) <= 2:
            cure = " or ".join(map(str, answers[:4])) + " or the like" * (len(answers) > 4)
        elif answers:
            name = self.topic.name.replace("EVENT", "KIND")
            values = ", ".join(answer.value for answer in answers)
            cure = f"{_option_text(self.topic, self.target, name)}, with one of {values}"
        else:
            cure = _option_text(self.topic, self.target, "VALUE")
        likely = f" The values suggest {self.suggested}." if self.suggested else ""
        return f"{self.text} {'Give' if self.blocking else 'To settle it, give'} {cure}.{likely}"


class QuestionError(InputError):
    """The file cannot be read without a guess."""

    def __init__(self, message: str, questions: tuple[Question, ...] = ()) -> None:
        super().__init__(message)
        self.questions = questions

    @classmethod
    def of(cls, name: str, questions: Iterable[Question]) -> "QuestionError":
        asked = tuple(questions)
        if len(asked) == 1:
            return cls(f"{name}: {asked[0].message}", asked)
        lines = "".join(f"\n- {question.message}" for question in asked)
        return cls(f"{name} raises {len(asked)} questions.{lines}", asked)


@dataclass(frozen=True)
class Template:
    """A named mapping, and the header row by which a file of its kind is known."""

    name: str
    headers: tuple[str, ...]
    answers: tuple[Answer, ...]


@dataclass(frozen=True)
class PreviewColumn:
    reference: str
    """What an answer calls it."""
    header: str
    field: str | None
    unit: str | None
    cells: tuple[str, ...]
    is_assumed: bool = False
    """The file states no unit, and this one was taken from the values."""


@dataclass(frozen=True)
class PreviewEvent:
    word: str
    rows: int
    kind: str
    """One of the choices for an event; "feature" for none of them; empty if its rows differ."""


@dataclass(frozen=True)
class Preview:
    """A few rows of a file, under the header as it was understood."""

    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    header_row: int = 0
    """As Excel numbers it; 0 if there is none."""
    headers: tuple[str, ...] = ()
    """The cells of that row."""
    rows: tuple[int, ...] = ()
    columns: tuple[PreviewColumn, ...] = ()
    events: tuple[PreviewEvent, ...] = ()
