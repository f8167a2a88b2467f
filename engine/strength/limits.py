"""The limits of the methods. Each row carries those that it exceeds, as bits of one number."""

from collections.abc import Mapping
from enum import IntFlag, auto
from typing import Any

import numpy as np

from engine.model.arrays import Ints


class Limit(IntFlag):
    BAD_INPUT = auto()
    DEEPER_THAN_80 = auto()
    DEEPER_THAN_85 = auto()
    ABOVE_X70 = auto()
    ABOVE_X80 = auto()
    HOT = auto()
    SIZING = auto()
    LONG_AND_DEEP = auto()
    COMPRESSION = auto()
    ON_SEAM = auto()
    IN_DENT = auto()
    GOUGE = auto()
    FOUND_IN_DITCH = auto()
    BRITTLE_SEAM = auto()
    NO_RESIDUAL_STRESS = auto()
    CRACK_TOO_SHORT = auto()
    FITTED_PIPE = auto()
    FITTED_DEPTH = auto()
    FITTED_ASPECT = auto()
    ABOVE_SOUND_PIPE = auto()
    NOT_AXIAL = auto()
    BURIED = auto()
    NOT_ALONE = auto()
    NO_SCC_RATE = auto()
    BRITTLE_STEEL = auto()


_WORDS = {
    Limit.BAD_INPUT: "a size or an input is missing or impossible",
    Limit.DEEPER_THAN_80: "deeper than 80 % of the wall",
    Limit.DEEPER_THAN_85: "deeper than 85 % of the wall",
    Limit.ABOVE_X70: "the flow stress holds only up to grade X70",
    Limit.ABOVE_X80: "the method holds only up to grade X80",
    Limit.HOT: "hotter than the method allows for",
    Limit.SIZING: "sizing error beyond Part A's range (StD[d/t] above 0.16)",
    Limit.LONG_AND_DEEP: "long and deep: modified B31G may over-predict, so see DNV too",
    Limit.COMPRESSION: "the method ignores axial compression",
    Limit.ON_SEAM: "on the seam of ERW, flash, lap or unknown pipe",
    Limit.IN_DENT: "in a dent",
    Limit.GOUGE: "a gouge, which the corrosion methods do not cover",
    Limit.FOUND_IN_DITCH: "cracks, a dent, a gouge or seam corrosion were found in the ditch",
    Limit.BRITTLE_SEAM: "in a seam that may be brittle, where Ln-Sec is unsafe",
    Limit.NO_RESIDUAL_STRESS: "in a weld, but with no residual stress",
    Limit.CRACK_TOO_SHORT: "deeper than it is long",
    Limit.FITTED_PIPE: "D/t outside α's range of 22 to 100",
    Limit.FITTED_DEPTH: "a/t outside α's range of 0.19 to 0.99",
    Limit.FITTED_ASPECT: "a/c outside α's range of 0.0032 to 0.514",
    Limit.ABOVE_SOUND_PIPE: "α makes it stronger than sound pipe",
    Limit.NOT_AXIAL: "taken as an axial crack, but it may run round the pipe",
    Limit.BURIED: "taken as a surface crack, but it lies within the wall",
    Limit.NOT_ALONE: "assessed alone, but within three walls of another crack or of metal loss",
    Limit.NO_SCC_RATE: "cracking by the environment, with no rate of growth for it",
    Limit.BRITTLE_STEEL: "too brittle for Ln-Sec, so see the assessment diagram",
}


def exceeded(tests: Mapping[Limit, Any]) -> Ints:
    """The bits of the limits whose test is true, row by row."""
    bits = (np.where(test, np.int32(limit), 0) for limit, test in tests.items())
    return sum(bits, np.array(0, np.int32))


def limit_words(bits: int) -> list[str]:
    """
    >>> limit_words(Limit.IN_DENT | Limit.DEEPER_THAN_80)
    ['deeper than 80 % of the wall', 'in a dent']
    """
    return [words for limit, words in _WORDS.items() if int(bits) & limit]
