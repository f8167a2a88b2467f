"""How long work reports its progress, and how it is stopped."""

from typing import Protocol


class Cancelled(Exception):
    """The user stopped the work; there is no partial result."""


class Progress(Protocol):
    def __call__(self, fraction: float, /) -> None:
        """Note the share of the work that is done, 0 to 1, or raise Cancelled to stop it."""


def silent(fraction: float, /) -> None:
    """The progress of work that nobody watches."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """The progress of one step, which fills the stretch from start to end of the whole."""
    return lambda fraction: progress(start + (end - start) * fraction)
