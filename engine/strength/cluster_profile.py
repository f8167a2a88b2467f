"""Level 2 for a listing's cluster, from the boxes of its members."""

import numpy as np

from engine.model.arrays import Floats
from engine.model.flaw import Pit
from engine.strength import b31g, dnv
from engine.strength.box import Box
from engine.strength.clusters import Clusters, centres_mm, is_inside
from engine.strength.dnv_interacting import weakest_combination
from engine.strength.effective_area import effective_area
from engine.strength.pits import profile_of

# DNV's search tries every run on every projection line.
_MOST_MEMBERS = {"dnv": 400, "effective-area": 20_000}
_NAMES = {"dnv": "DNV interacting defects", "effective-area": "effective area"}


class ClusterProfiles:
    """At the members' sizes in `sizes`, on each cluster's weakest pipe."""

    def __init__(self, clusters: Clusters, sizes: Box) -> None:
        self._clusters, line = clusters, clusters.line
        self._method = "dnv" if clusters.rule == "dnv" else "effective-area"
        self._share = np.asarray(sizes.depth_mm / sizes.wall_mm)
        self._shape = np.array(
            [sizes.length_mm, line.width_mm, line.distance_m * 1e3, centres_mm(line)]
        )
        self._inside = is_inside(line)

    def result(self, cluster: int) -> tuple[float, float, str]:
        """Burst and safe pressure, and the method's name; or NaN, and why there is none."""
        clusters, boxes = self._clusters, self._clusters.boxes
        rows = clusters.groups.members(cluster)
        rows = rows[~clusters.is_outline[rows]]
        if len(rows) > _MOST_MEMBERS[self._method]:
            return np.nan, np.nan, f"none: more than {_MOST_MEMBERS[self._method]:,} members"
        length, width, start, centre = self._shape[:, rows]
        if np.isnan(start).any():
            return np.nan, np.nan, "none: a member has no distance"
        od, wall = float(boxes.od_mm[cluster]), float(boxes.wall_mm[cluster])
        values = self._share[rows] * wall, length, width, start - start.min(), centre
        pits = [Pit(*each) for each in zip(*values, self._inside[rows].tolist(), strict=True)]
        smys, smts, factor = (
            v[cluster] for v in (boxes.smys_mpa, boxes.smts_mpa, boxes.design_factor)
        )
        if self._method == "dnv":

            def capacity(depth: Floats, length: Floats, _: Floats) -> Floats:
                return np.asarray(dnv.capacity_mpa(od, wall, depth, length, smts))

            burst = weakest_combination(pits, od, wall, capacity).pressure_mpa
            factor *= dnv.MODELLING_FACTOR
        else:
            position, depth = profile_of(pits)
            flow = b31g.modified_flow_stress_mpa(smys, smts)
            sound = float(b31g.modified_burst_mpa(od, wall, 0.0, 0.0, flow))
            burst = sound * effective_area(od, wall, position, np.minimum(depth, wall)).strength
        return burst, float(factor * burst), _NAMES[self._method]
