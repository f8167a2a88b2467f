"""The Pipeline Operators Forum's classes of metal loss, by length and width."""

import numpy as np

from engine.model.arrays import Ints, Numbers

CLASSES = (
    "general",
    "pinhole",
    "axial slotting",
    "circumferential slotting",
    "axial grooving",
    "circumferential grooving",
    "pitting",
    "",
)


def dimension_class(wall_mm: Numbers, length_mm: Numbers, width_mm: Numbers) -> Ints:
    """An index into CLASSES; the last where a size is missing.

    >>> CLASSES[dimension_class(7.1, 50, 15)]
    'axial grooving'
    """
    a = np.maximum(wall_mm, 10.0)
    length, width = np.round(length_mm / a, 9), np.round(width_mm / a, 9)
    known = (length > 0) & (width > 0)
    tests = [
        (length >= 3) & (width >= 3),
        (length < 1) & (width < 1),
        width < 1,
        length < 1,
        length >= 2 * width - 1e-8,
        length <= width / 2 + 1e-8,
        known,
    ]
    return np.select([known & test for test in tests], range(len(tests)), len(tests))
