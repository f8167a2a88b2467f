"""Level 2 for a listing's cluster, from the boxes of its members."""

import numpy as np

from engine.model.arrays import Floats, Ints, chunks
from engine.model.flaw import Pit
from engine.model.progress import Progress
from engine.strength import b31g, dnv
from engine.strength.box import Box
from engine.strength.clusters import Clusters, centres_mm, is_inside
from engine.strength.dnv_interacting import weakest_combination
from engine.strength.effective_area import effective_area, effective_area_rsfs
from engine.strength.pits import profile_of

# DNV's search tries every run on every projection line.
_MOST_MEMBERS = {"dnv": 400, "effective-area": 20_000}
_FEW_MEMBERS = 16
"""Clusters of no more are done many at once."""
_NAMES = {"dnv": "DNV interacting defects", "effective-area": "effective area"}


class ClusterProfiles:
    """At the members' sizes in `sizes`, on each cluster's weakest pipe."""

    def __init__(self, clusters: Clusters, sizes: Box) -> None:
        self._clusters, line = clusters, clusters.line
        self._method = "dnv" if clusters.rule == "dnv" else "effective-area"
        self._sizes, self._inside = sizes, is_inside(line)

    def results(self, chosen: Ints, progress: Progress) -> tuple[Floats, Floats, np.ndarray]:
        """As `result`, for each of those clusters."""
        clusters, groups = self._clusters, self._clusters.groups
        burst, safe = np.empty((2, len(chosen)))
        method = np.full(len(chosen), _NAMES[self._method], object)
        is_member = ~clusters.is_outline
        sizes = groups.reduce(np.add, is_member.astype(np.int32))
        members, starts = groups.rows[is_member[groups.rows]], np.cumsum(sizes) - sizes
        is_placed = groups.reduce(np.minimum, np.isfinite(clusters.line.distance_m))
        is_quick = ((sizes <= _FEW_MEMBERS) & is_placed)[chosen] & (self._method != "dnv")
        for size in np.unique(sizes[chosen[is_quick]]):
            for at in chunks(np.flatnonzero(is_quick & (sizes[chosen] == size)), 20_000 // size**2):
                rows = members[starts[chosen[at], None] + np.arange(size)]
                burst[at] = self._sound_mpa(chosen[at]) * self._rsfs(chosen[at], rows)
        safe[is_quick] = clusters.boxes.design_factor[chosen[is_quick]] * burst[is_quick]
        others = np.flatnonzero(~is_quick)
        for done, one in enumerate(others):
            progress(done / len(others))
            burst[one], safe[one], method[one] = self.result(chosen[one])
        return burst, safe, method

    def _sound_mpa(self, chosen: Ints | int) -> Floats:
        boxes = self._clusters.boxes
        flow = b31g.modified_flow_stress_mpa(boxes.smys_mpa[chosen], boxes.smts_mpa[chosen])
        return np.asarray(
            b31g.modified_burst_mpa(boxes.od_mm[chosen], boxes.wall_mm[chosen], 0.0, 0.0, flow)
        )

    def _members(self, rows: Ints) -> tuple[Floats, Floats, Floats]:
        """Depth in walls, length, and start from that of the first."""
        box, start = self._sizes.take(rows), self._clusters.line.distance_m[rows] * 1e3
        start -= start.min(axis=-1, keepdims=True)
        return np.asarray(box.depth_mm / box.wall_mm), np.asarray(box.length_mm), start

    def _rsfs(self, chosen: Ints, rows: Ints) -> Floats:
        """The rows are cluster × member. The profile is that of `profile_of`."""
        od, wall = self._clusters.boxes.od_mm[chosen], self._clusters.boxes.wall_mm[chosen]
        (share, length, start), inside = self._members(rows), self._inside[rows]
        edges = np.sort(np.hstack([start, start + length]))
        left = edges[:, None, :-1]
        covers = (start[..., None] <= left) & (left < (start + length)[..., None])
        depth = np.add(
            *((covers * (share * side)[..., None]).max(axis=1) for side in (inside, ~inside))
        )
        return effective_area_rsfs(od, wall, edges, np.minimum(depth, 1.0) * wall[:, None])

    def result(self, cluster: int) -> tuple[float, float, str]:
        """Burst and safe pressure, and the method's name; or NaN, and why there is none."""
        clusters, boxes = self._clusters, self._clusters.boxes
        rows = clusters.groups.members(cluster)
        rows = rows[~clusters.is_outline[rows]]
        if len(rows) > _MOST_MEMBERS[self._method]:
            return np.nan, np.nan, f"none: more than {_MOST_MEMBERS[self._method]:,} members"
        share, length, start = self._members(rows)
        if np.isnan(start).any():
            return np.nan, np.nan, "none: a member has no distance"
        od, wall = float(boxes.od_mm[cluster]), float(boxes.wall_mm[cluster])
        values = (
            share * wall,
            length,
            clusters.line.width_mm[rows],
            start,
            centres_mm(clusters.line, rows),
        )
        pits = [Pit(*each) for each in zip(*values, self._inside[rows].tolist(), strict=True)]
        smts, factor = boxes.smts_mpa[cluster], boxes.design_factor[cluster]
        if self._method == "dnv":

            def capacity(depth: Floats, length: Floats, _: Floats) -> Floats:
                return np.asarray(dnv.capacity_mpa(od, wall, depth, length, smts))

            burst = weakest_combination(pits, od, wall, capacity).pressure_mpa
            factor *= dnv.MODELLING_FACTOR
        else:
            position, depth = profile_of(pits)
            sound = float(self._sound_mpa(cluster))
            burst = sound * effective_area(od, wall, position, np.minimum(depth, wall)).strength
        return burst, float(factor * burst), _NAMES[self._method]
