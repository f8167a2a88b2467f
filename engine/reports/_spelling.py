"""The hot loop that turns a table's cells into bytes. It runs compiled, or as it is."""

import numpy as np

from engine.model.arrays import Ints

IS_TEXT, IS_WHOLE = 1000, 1001
"""In place of a shift."""
LONGEST_NUMBER = 32


def spell_rows(digits: Ints, shift: Ints, first: Ints, pool: Ints, ends: Ints, text: Ints) -> int:
    """Writes column × row into `text`, row by row, and returns the count of bytes.

    Text k of the pool ends at ends[k + 1]. From first[column] on, a column has what stands before
    a number, what stands after it, and its own texts. A number takes its shortest form, with an
    exponent below 1e-6 and from 1e10.
    """
    zero, point, minus, plus, letter_e = 48, 46, 45, 43, 101
    ten, figures, at = np.uint64(10), np.zeros(LONGEST_NUMBER, np.uint8), 0
    for row in range(digits.shape[1]):
        for column in range(len(first)):
            value, down, entry = digits[column, row], shift[column, row], first[column]
            if down == IS_TEXT:
                entry += 2 + value
            for k in range(ends[entry], ends[entry + 1]):
                text[np.uint64(at)] = pool[np.uint64(k)]
                at += 1
            if down == IS_TEXT:
                continue
            if value < 0:
                text[at] = minus
                at += 1
            rest, count = np.uint64(abs(value)), 0
            while rest or not count:
                figures[count] = rest % ten
                rest //= ten
                count += 1
            last = 0
            while last < count - 1 and not figures[last]:
                last += 1
            power = count - 1 - (0 if down == IS_WHOLE or not value else int(down))
            is_plain = down == IS_WHOLE or -7 < power < 10
            top = power if is_plain else 0
            for place in range(max(top, 0), min(top - count + last, -1), -1):
                if place == -1:
                    text[np.uint64(at)] = point
                    at += 1
                k = count - 1 - top + place
                text[np.uint64(at)] = zero + (figures[np.uint64(k)] if 0 <= k < count else 0)
                at += 1
            if not is_plain:
                text[at], text[at + 1] = letter_e, minus if power < 0 else plus
                at += 2
                for unit in (100, 10, 1):
                    if abs(power) >= unit:
                        text[at] = zero + abs(power) // unit % 10
                        at += 1
            for k in range(ends[entry + 1], ends[entry + 2]):
                text[np.uint64(at)] = pool[np.uint64(k)]
                at += 1
    return at
