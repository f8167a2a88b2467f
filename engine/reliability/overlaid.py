"""Defect × year with some rows replaced, at the cost of those rows alone."""

from typing import Any

import numpy as np

from engine.model.arrays import Floats, Ints


class Overlaid(np.lib.mixins.NDArrayOperatorsMixin):
    """It is indexed like the array that it stands for. Any other use makes that array.

    >>> Overlaid(np.zeros((3, 2)), np.array([1]), np.array([[4.0, 5.0]]))[:, 1].tolist()
    [0.0, 5.0, 0.0]
    >>> Overlaid(np.zeros((3, 2)), np.array([1]), np.array([[4.0, 5.0]])).sum(axis=0).tolist()
    [4.0, 5.0]
    """

    def __init__(self, under: Floats, rows: Ints, over: Floats) -> None:
        self._under, self._over = under, over
        self.shape, self.dtype, self.ndim = under.shape, under.dtype, under.ndim
        self._place = np.full(len(under), -1, np.int32)
        self._place[rows] = np.arange(len(rows))

    def __len__(self) -> int:
        return len(self._under)

    def __getitem__(self, key: Any) -> Any:
        found = np.array(self._under[key], copy=None if _is_rows(key) else True)
        if _is_rows(key):
            place = self._place[key]
            found[place >= 0] = self._over[place[place >= 0]]
        else:
            place, year = (
                np.asarray(np.broadcast_to(part, self.shape)[key])
                for part in (self._place[:, None], np.arange(self.shape[1], dtype=np.int16))
            )
            found[place >= 0] = self._over[place[place >= 0], year[place >= 0]]
        return found[()]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(name)
        return getattr(np.asarray(self), name)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        plain = (np.asarray(each) if isinstance(each, Overlaid) else each for each in inputs)
        return getattr(ufunc, method)(*plain, **options)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.asarray(self[np.arange(len(self))], dtype)


def _is_rows(key: Any) -> bool:
    return isinstance(key, np.ndarray) and key.ndim == 1
