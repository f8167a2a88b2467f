"""A line's clusters: the vendor's own, and those that an interaction rule makes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.model.arrays import Bools, Floats, Ints
from engine.model.clock import arc_of
from engine.model.groups import Groups
from engine.model.line import Line
from engine.strength.interaction import RULES, group_labels


@dataclass(frozen=True)
class Joined:
    """What a rule does beyond the vendor's clusters, each of which counts as one defect."""

    defects: int
    clusters: int


@dataclass(frozen=True, eq=False)
class Clusters:
    """Of the rows that are assessed and unrepaired. Clusters are numbered along the line."""

    line: Line
    live: Bools
    rule: str
    groups: Groups
    head: Ints
    """For each cluster, the row that stands for it in the probability and the schedule."""
    by_rule: Bools
    """For each cluster: it is more than one of the vendor's."""
    boxes: Line
    """Each cluster as one defect: its overall length and greatest depth, on its weakest pipe."""
    through: Bools
    """For each cluster: its depth is that of inside and outside loss together."""
    is_new: Bools
    """For each cluster: its box is not simply the vendor's row, and needs assessing."""

    def __len__(self) -> int:
        return len(self.head)

    @property
    def of(self) -> Ints:
        """For each row, its cluster or -1."""
        return self.groups.of

    @cached_property
    def standing_for(self) -> Ints:
        """For each row, its cluster's head, or else itself."""
        return self.groups.spread(self.head, np.arange(len(self.line)))

    @cached_property
    def counted(self) -> Bools:
        return self.standing_for == np.arange(len(self.line))

    @cached_property
    def is_outline(self) -> Bools:
        """For each row: it is a vendor's cluster whose members have rows too."""
        parents = _parents(self.line, self.live)
        return np.bincount(parents[parents >= 0], minlength=len(parents)) > 0

    @cached_property
    def joined(self) -> dict[str, Joined]:
        """By each rule, whether it is chosen or not."""
        parents = _parents(self.line, self.live)

        def by(rule: str) -> Joined:
            if rule == self.rule:
                listed = self.groups.reduce(np.add, (parents < 0).astype(int))
            else:
                listed = np.bincount(_labels(self.line, self.live, parents, rule)[parents < 0])
            return Joined(int(listed[listed > 1].sum()), int((listed > 1).sum()))

        return {rule: by(rule) for rule in RULES}


def clusters_of(line: Line, live: Bools, rule: str) -> Clusters:
    """A rule that is not one of RULES leaves the vendor's clusters as they are."""
    parents = _parents(line, live)
    groups = Groups.of_labels(_labels(line, live, parents, rule), line.distance_m)
    is_listed = parents < 0
    by_rule = groups.reduce(np.add, is_listed.astype(int)) > 1
    head = groups.first_by(~is_listed, -line.depth_mm / line.wall_mm)
    is_leaf = ~np.isin(np.arange(len(line)), parents[~is_listed])
    boxes, through = _boxes(line, groups, head, by_rule, is_leaf)
    is_new = by_rule.copy()
    for name in ("depth_mm", "length_mm", "wall_mm", "smys_mpa"):
        is_new |= ~np.isclose(getattr(boxes, name), getattr(line, name)[head], 1e-9, 0)
    return Clusters(line, live, rule, groups, head, by_rule, boxes, through, is_new)


def centres_mm(line: Line, rows: Ints | slice = slice(None)) -> Floats:
    return arc_of(line.table["clock_h"].to_numpy()[rows], line.od_mm[rows])


def is_inside(line: Line) -> Bools:
    return (line.table["surface"] == "internal").to_numpy()


def _parents(line: Line, live: Bools) -> Ints:
    live = live & ~line.is_crack
    return np.where(live & live[line.cluster], line.cluster, -1)


def _labels(line: Line, live: Bools, parents: Ints, rule: str) -> Ints:
    members = np.flatnonzero(parents >= 0)
    if rule not in RULES:
        return np.where(parents >= 0, parents, np.arange(len(line)))
    start = np.where(live & ~line.is_crack, line.distance_m * 1e3, np.nan)
    labels = group_labels(
        start, line.length_mm, centres_mm(line), line.width_mm, line.od_mm, line.wall_mm, rule
    )
    links = labels[members], labels[parents[members]]
    if np.array_equal(*links):
        return labels
    from scipy.sparse import coo_array, csgraph

    graph = coo_array((np.ones(len(members)), links), shape=(len(line), len(line)))
    return csgraph.connected_components(graph, directed=False)[1][labels]


def _boxes(
    line: Line, groups: Groups, head: Ints, by_rule: Bools, is_leaf: Bools
) -> tuple[Line, Bools]:
    def least(values: Floats) -> Floats:
        return groups.reduce(np.fmin, values)

    def most(values: np.ndarray) -> np.ndarray:
        return groups.reduce(np.fmax, values)

    wall, share = least(line.wall_mm), line.depth_mm / line.wall_mm
    start = line.distance_m * 1e3
    length = most(line.length_mm)
    length = np.where(by_rule, np.fmax(most(start + line.length_mm) - least(start), length), length)
    both_sides = _deepest_from_both_sides(line, groups, is_leaf)
    through = both_sides > most(share) * (1 + 1e-9)
    least_sure = groups.first_by(-(line.depth_mm + line.depth_tolerance_mm) / line.wall_mm)
    tightest = groups.first_by(-line.pressure_mpa)
    boxes = line.take(head)
    flags = {name: most(line.table[name].to_numpy()) for name in ("in_dent", "gouge")}
    return replace(
        boxes,
        table=boxes.table.assign(**flags),
        distance_m=np.where(by_rule, least(line.distance_m), boxes.distance_m),
        od_mm=most(line.od_mm),
        wall_mm=wall,
        smys_mpa=least(line.smys_mpa),
        smts_mpa=least(line.smts_mpa),
        design_factor=least(line.design_factor),
        pressures=line.pressures.take(tightest),
        pressure_mpa=line.pressure_mpa[tightest],
        depth_mm=np.minimum(np.where(through, both_sides, most(share)), 1.0) * wall,
        length_mm=length,
        width_mm=np.where(by_rule, _overall_width_mm(line, groups, head), boxes.width_mm),
        depth_tolerance_mm=line.depth_tolerance_mm[least_sure],
        absolute_sizing=line.absolute_sizing[least_sure],
        depth_sd_mm=line.depth_sd_mm[least_sure],
        length_sd_mm=most(line.length_sd_mm),
        on_seam=most(line.on_seam),
        on_girth_weld=most(line.on_girth_weld),
    ), through


def _overall_width_mm(line: Line, groups: Groups, head: Ints) -> Floats:
    """Measured both ways from the head. NaN where a member's width or clock is not known."""
    centre, girth = centres_mm(line), np.pi * line.od_mm
    apart = (centre - groups.spread(centre[head], centre) + girth / 2) % girth - girth / 2
    reach = (groups.reduce(np.maximum, line.width_mm / 2 + side * apart) for side in (1, -1))
    return np.minimum(np.add(*reach), girth[head])


def _deepest_from_both_sides(line: Line, groups: Groups, is_leaf: Bools) -> Floats:
    """In walls, with inside and outside loss added where they overlap along the pipe. Zero for a
    cluster that lies on one side."""
    inside, placed = is_inside(line), is_leaf & np.isfinite(line.distance_m)
    sides = [groups.reduce(np.maximum, side & placed) for side in (inside, ~inside)]
    rows = np.flatnonzero(groups.spread(sides[0] & sides[1], np.zeros(len(line), bool)) & placed)
    deepest = np.zeros(len(groups))
    if not len(rows):
        return deepest
    start = line.distance_m[rows] * 1e3
    places = np.array([start, start + np.maximum(line.length_mm[rows], 0.01)]).round(3)
    rank = np.unique(places, return_inverse=True)[1].reshape(2, -1)
    edges, at = np.unique(groups.of[rows] * rank.size + rank, return_inverse=True)
    (first, last), share = at.reshape(2, -1), (line.depth_mm / line.wall_mm)[rows]
    total = sum(
        _envelope(first[side], last[side], share[side], len(edges))
        for side in (inside[rows], ~inside[rows])
    )
    np.maximum.at(deepest, edges // rank.size, total)
    return deepest


def _envelope(first: Ints, last: Ints, values: Floats, size: int) -> Floats:
    """At each place, the greatest value whose range holds it. A range is two blocks of a power of
    two, and each block hands its value down to its halves."""
    level, found = np.log2(last - first).astype(int), np.zeros(size)
    for power in range(level.max(), -1, -1):
        block, chosen = 1 << power, level == power
        found[block:] = np.maximum(found[block:], found[:-block])
        np.maximum.at(found, first[chosen], values[chosen])
        np.maximum.at(found, last[chosen] - block, values[chosen])
    return found
