"""A sparse Cholesky solver that orders the unknowns by nested dissection of the mesh's cells.

A column of nodes through the wall is one block of unknowns. The cells are halved again and again;
a column is eliminated in the smallest part that holds all the cells round it (George, 1973).
Parts that do not meet are factorised side by side.
"""

from dataclasses import dataclass

import numpy as np

from engine.fem import _fronts
from engine.fem._compile import Cores
from engine.fem._fronts import LETTERS, NUMBERS
from engine.fem.mesh import Mesh
from engine.model.arrays import Bools, Floats, Ints

_LEAF_CELLS = 6


@dataclass
class _Part:
    depth: int
    side: int
    start: int
    """The first front of its subtree, whose last is its own."""
    children: tuple[int, int]
    cells: Ints
    pivots: Ints
    border: Ints


def _dissect(mesh: Mesh) -> list[_Part]:
    """Children before their parents."""
    columns = mesh.elements[:: mesh.layers, [0, 3, 4, 7]] // (mesh.layers + 1)
    cells_round = np.bincount(columns.ravel())
    parts: list[_Part] = []

    def visit(cells: Ints, closed: bool, depth: int, side: int) -> tuple[Ints, Ints]:
        start, (along, around) = len(parts), cells.shape
        if cells.size <= _LEAF_CELLS:
            children, own = (-1, -1), cells.ravel()
            found, counts = np.unique(columns[own], return_counts=True)
        else:
            across = along > 1 and around <= along * (2 if closed else 1)
            one, other = np.array_split(cells, 2, axis=0 if across else 1)
            first = visit(one, closed and across, depth + 1, 0)
            left = len(parts) - 1
            second = visit(other, closed and across, depth + 1, 1)
            children, own = (left, len(parts) - 1), cells.ravel()[:0]
            found, which = np.unique(np.concatenate([first[0], second[0]]), return_inverse=True)
            counts = np.bincount(which, np.concatenate([first[1], second[1]]))
        inner = counts == cells_round[found]
        parts.append(_Part(depth, side, start, children, own, found[inner], found[~inner]))
        return found[~inner], counts[~inner]

    visit(np.arange(len(columns)).reshape(mesh.cells), not mesh.half, 0, 0)
    return parts


class Cholesky:
    """For a symmetric matrix that is a sum of element matrices. It need not be definite."""

    def __init__(self, mesh: Mesh, held: Bools, cores: Cores) -> None:
        parts, self._cores = _dissect(mesh), cores
        self._block = block = 3 * (mesh.layers + 1)
        order = np.concatenate([part.pivots for part in parts])
        rank = np.argsort(order)

        def unknowns(columns: Ints) -> Ints:
            return (columns[:, None] * block + np.arange(block)).ravel()

        self._order = unknowns(order)
        self._held = held.ravel()[self._order].astype(float)
        of_element = unknowns(rank).reshape(-1, 3)[mesh.elements].reshape(-1, 24)
        borders = [unknowns(np.sort(rank[part.border])) for part in parts]
        places = list(borders)
        fronts = self._fronts = np.zeros((len(parts), 10), np.int64)
        pivots = np.array([len(part.pivots) * block for part in parts])
        rest = np.array([len(border) for border in borders])
        counts = np.array([len(part.cells) * mesh.layers for part in parts])
        fronts[:, _fronts.PIVOTS], fronts[:, _fronts.REST] = pivots, rest
        fronts[:, _fronts.ELEMENTS_END] = np.cumsum(counts)
        for column, size in (
            (_fronts.FIRST, pivots),
            (_fronts.PANEL, pivots * (pivots + rest)),
            (_fronts.BORDER, rest),
            (_fronts.ELEMENTS, counts),
        ):
            fronts[:, column] = np.cumsum(size) - size
        elements, element_places = [], []
        for part, front, border in zip(parts, fronts, borders, strict=True):
            whole = np.concatenate(
                [front[_fronts.FIRST] + np.arange(front[_fronts.PIVOTS]), border]
            )
            front[_fronts.LEFT], front[_fronts.RIGHT] = part.children
            if len(part.cells):
                elements.append(
                    (part.cells[:, None] * mesh.layers + np.arange(mesh.layers)).ravel()
                )
                at = of_element[elements[-1]]
                element_places.append(np.where(self._held[at], -1, np.searchsorted(whole, at)))
            else:
                for child in part.children:
                    places[child] = np.searchsorted(whole, borders[child])
        self._borders, self._places = np.concatenate(borders), np.concatenate(places)
        self._elements = np.concatenate(elements)
        self._element_places = np.concatenate(element_places)
        self._stages = _stages(parts, (cores.count - 1).bit_length())
        self._updates = np.zeros(self._share_updates(parts))
        self._factor = np.zeros((pivots * (pivots + rest)).sum())
        self._signs = np.ones(len(self._order))

    def _share_updates(self, parts: list[_Part]) -> int:
        """Within one thread's run of fronts, those of the same depth and side take turns."""
        total = 0
        for start, stop in (run for stage in self._stages for run in stage):
            turns: dict[tuple[int, int], list[int]] = {}
            for f in range(start, stop):
                turns.setdefault((parts[f].depth, parts[f].side), []).append(f)
            for sharing in turns.values():
                self._fronts[sharing, _fronts.UPDATE] = total
                total += self._fronts[sharing, _fronts.REST].max() ** 2
        return total

    def factorise(self, stiffness: Floats) -> None:
        def work(run: tuple[int, int]) -> None:
            spare = np.empty(self._fronts[slice(*run), _fronts.PIVOTS].max() ** 2)
            _fronts.factorise(
                self._fronts, *run, self._block, self._places, self._elements,
                self._element_places, stiffness, self._held, self._updates, self._factor,
                self._signs, LETTERS, NUMBERS, np.zeros(6, np.int32), spare,
            )  # fmt: skip

        for stage in self._stages:
            self._cores.map(work, stage)

    def solve(self, forces: Floats) -> None:
        """In place. Held unknowns come out as zero."""
        x = forces[self._order] * (1 - self._held)

        def work(run: tuple[int, int], forward: bool = True) -> Floats:
            last = self._fronts[run[1] - 1]
            passed = np.zeros(forward * (len(x) - last[_fronts.FIRST] - last[_fronts.PIVOTS]))
            _fronts.substitute(
                self._fronts, *run, forward, self._borders, self._factor, x, passed,
                LETTERS, NUMBERS, np.zeros(6, np.int32), np.empty(len(x)),
            )  # fmt: skip
            return passed

        for stage in self._stages:
            for passed in self._cores.map(work, stage):
                x[len(x) - len(passed) :] += passed
        x *= self._signs
        for stage in reversed(self._stages):
            self._cores.map(lambda run: work(run, False), stage)
        forces[self._order] = x


def _stages(parts: list[_Part], depth: int) -> list[list[tuple[int, int]]]:
    """Runs of fronts that can go side by side: the subtrees at a depth, then each level above."""
    depth = min(depth, *(part.depth for part in parts if len(part.cells)))
    return [
        [(p.start if level == depth else f, f + 1) for f, p in enumerate(parts) if p.depth == level]
        for level in range(depth, -1, -1)
    ]
