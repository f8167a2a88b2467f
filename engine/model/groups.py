"""Rows in groups of two or more, and sums over them with no loop."""

from dataclasses import dataclass

import numpy as np

from engine.model.arrays import Floats, Ints

_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class Groups:
    """
    >>> groups = Groups.of_labels(np.array([4, 2, 4, 0, 0]), np.arange(5.0))
    >>> groups.of.tolist(), groups.reduce(np.maximum, np.array([1, 9, 3, 5, 4])).tolist()
    ([0, -1, 0, 1, 1], [3, 5])
    """

    of: Ints
    """For each row, its group or -1."""
    rows: Ints
    """Those in groups, group by group."""
    starts: Ints

    @classmethod
    def of_labels(cls, labels: Ints, place: Floats) -> "Groups":
        """Numbered by the place of their first member."""
        rows = np.flatnonzero(np.bincount(labels)[labels] > 1)
        rows = rows[np.argsort(place[rows], kind="stable")]
        _, first, group = np.unique(labels[rows], return_index=True, return_inverse=True)
        of = np.full(len(labels), -1)
        of[rows] = np.argsort(np.argsort(first))[group]
        rows = rows[np.argsort(of[rows], kind="stable")]
        return cls(of, rows, np.flatnonzero(np.diff(of[rows], prepend=-1)))

    def __len__(self) -> int:
        return len(self.starts)

    def members(self, group: int) -> Ints:
        end = self.starts[group + 1] if group + 1 < len(self) else None
        return self.rows[self.starts[group] : end]

    def reduce(self, function: np.ufunc, by_row: np.ndarray) -> np.ndarray:
        """In pieces, since `reduceat` holds the GIL."""
        found = []
        for first in range(0, max(len(self), 1), _AT_ONCE):
            starts = self.starts[first : first + _AT_ONCE + 1]
            begin, end = starts[0] if first else 0, starts[-1] if len(starts) > _AT_ONCE else None
            found.append(function.reduceat(by_row[self.rows[begin:end]], starts[:_AT_ONCE] - begin))
        return np.concatenate(found)

    def first_by(self, *keys: np.ndarray) -> Ints:
        """For each group, the row with the lowest key; ties go by the next."""
        group, is_lowest = self.of[self.rows], np.ones(len(self.rows), bool)
        for key in keys:
            values = key[self.rows].astype(float)
            values[~is_lowest | np.isnan(values)] = np.inf
            is_lowest &= values == np.minimum.reduceat(values, self.starts)[group]
        lowest = np.flatnonzero(is_lowest)
        return self.rows[lowest[np.searchsorted(lowest, self.starts)]]

    def spread(self, by_group: np.ndarray, by_row: np.ndarray) -> np.ndarray:
        """Each member takes its group's value, and the other rows keep their own."""
        result = by_row.copy()
        result[self.rows] = by_group[self.of[self.rows]]
        return result
