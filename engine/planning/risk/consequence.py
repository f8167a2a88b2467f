"""What a failure costs at each place along the line."""

from dataclasses import dataclass

import numpy as np

from engine.model.arrays import Floats, Ints
from engine.model.errors import InputError
from engine.model.line import Line
from engine.model.planning import CONSEQUENCE_CLASSES, Place, Planning, Stretch
from engine.model.route import Route
from engine.model.run import Run
from engine.model.units import MM_PER_IN, MPA_PER_PSI

_M_PER_DEGREE = 111_195.0
_M_PER_FT = 12 * MM_PER_IN / 1e3


def impact_radius_m(od_mm: float, pressure_mpa: float) -> float:
    """Of natural gas: 0.69 D √P in feet, inches and psi (49 CFR 192.903).

    >>> round(impact_radius_m(30 * 25.4, 1000 * MPA_PER_PSI) / 0.3048)
    655
    """
    return float(0.69 * od_mm / MM_PER_IN * np.sqrt(pressure_mpa / MPA_PER_PSI) * _M_PER_FT)


@dataclass(frozen=True, eq=False)
class Consequence:
    """The line in pieces. The first and the last run on without end."""

    breaks_m: Floats
    """Where one piece ends and the next begins."""
    classes: Ints
    """For each piece, an index into CONSEQUENCE_CLASSES."""
    named: tuple[Stretch | Place | None, ...]
    """For each piece, what sets its class; None for the service."""
    piece_dig_cost: Floats
    class_costs: Floats
    """Class × leak and rupture."""
    piece_of: Ints
    """For each defect. One with no distance takes the piece where a failure costs most."""
    impact_radius_m: float | None
    """For gas, at the line's greatest diameter and pressure."""
    out_of_reach: tuple[Stretch | Place, ...]
    """Those that touch no part of the line."""

    def class_of(self, index: Ints) -> Ints:
        return self.classes[self.piece_of[index]]

    def cost(self, index: Ints, failed: Floats, ruptured: Floats) -> Floats:
        """Defect × year, of those probabilities."""
        leak, rupture = self.class_costs[self.class_of(index)].T[:, :, None]
        return leak * np.maximum(failed - ruptured, 0.0) + rupture * ruptured

    def dig_cost(self, index: Ints) -> Floats:
        return self.piece_dig_cost[self.piece_of[index]]


def consequence_of(line: Line, run: Run, planning: Planning) -> Consequence:
    """Where several stretches hold, or several places, the dearest rupture does."""
    settings, radius = planning.settings, None
    widest, highest = (np.fmax.reduce(v, initial=0.0) for v in (line.od_mm, line.pressure_mpa))
    if settings.service == "gas" and widest * highest > 0:
        radius = impact_radius_m(widest, highest)
    on_map = any(place.distance_m is None for place in planning.places)
    route = Route.of(run) if on_map else None
    spans: list[tuple[Stretch | Place, Floats]] = [
        *((place, _reach(place, route, radius)) for place in planning.places),
        *((each, np.array([[each.from_m, each.to_m]])) for each in planning.stretches),
    ]
    breaks = np.unique(np.concatenate([np.empty(0), *(ends.ravel() for _, ends in spans)]))
    costs = np.array([settings.failure_costs(each) for each in CONSEQUENCE_CLASSES])
    rank = np.argsort(np.lexsort((-np.arange(len(costs)), costs[:, 0], costs[:, 1])))

    classes = np.full(len(breaks) + 1, CONSEQUENCE_CLASSES.index(settings.service_class))
    source, stated = np.full(len(classes), -1), np.zeros(len(classes), bool)
    dig_cost = np.full(len(classes), np.nan)
    for number, (item, ends) in enumerate(spans):
        own = CONSEQUENCE_CLASSES.index(item.consequence_class)
        for first, last in np.searchsorted(breaks, ends) + 1:
            pieces = np.arange(first, last)
            wins = rank[own] > rank[classes[pieces]]
            if isinstance(item, Stretch):
                wins |= ~stated[pieces]
                stated[pieces] = True
                if item.dig_cost is not None:
                    dig_cost[pieces] = np.fmax(dig_cost[pieces], item.dig_cost)
            classes[pieces[wins]], source[pieces[wins]] = own, number

    def touches(ends: Floats) -> bool:
        return bool(((ends[:, 1] >= line.start_m) & (ends[:, 0] <= line.end_m)).any())

    start = np.searchsorted(breaks, line.distance_m, "right")
    end = np.searchsorted(breaks, line.distance_m + np.nan_to_num(line.length_mm) / 1e3, "left")
    piece = np.where(rank[classes[end]] > rank[classes[start]], end, start)
    return Consequence(
        breaks_m=breaks,
        classes=classes,
        named=tuple(spans[number][0] if number >= 0 else None for number in source),
        piece_dig_cost=np.where(np.isnan(dig_cost), settings.dig_cost, dig_cost),
        class_costs=costs,
        piece_of=np.where(np.isnan(line.distance_m), rank[classes].argmax(), piece),
        impact_radius_m=radius,
        out_of_reach=tuple(item for item, ends in spans if not touches(ends)),
    )


def _reach(place: Place, route: Route | None, impact_m: float | None) -> Floats:
    """The lengths of line within its radius: each one's start and end."""
    radius = place.radius_m or impact_m
    if radius is None:
        raise InputError(
            f"{place.name}: give the radius within which it counts. Only natural gas has a "
            "potential impact radius."
        )
    if place.distance_m is not None:
        if abs(place.offset_m) >= radius:
            return np.empty((0, 2))
        half = np.sqrt(radius**2 - place.offset_m**2)
        return np.array([[place.distance_m - half, place.distance_m + half]])
    if route is None or len(route.points) < 2:
        raise InputError(
            f"{place.name} has a latitude and a longitude, but the listing has none. Give its "
            "distance along the line, and its offset, instead."
        )
    assert place.latitude_deg is not None
    degrees = (route.points - np.array([place.longitude_deg, place.latitude_deg]) + 180) % 360 - 180
    points = degrees * _M_PER_DEGREE * (np.cos(np.radians(place.latitude_deg)), 1.0)
    start, leg = points[:-1], np.diff(points, axis=0)
    squared = np.maximum((leg**2).sum(axis=1), 1e-12)
    nearest = -(start * leg).sum(axis=1) / squared
    room = radius**2 - ((start + nearest[:, None] * leg) ** 2).sum(axis=1)
    half = np.sqrt(np.maximum(room, 0.0) / squared)
    shares = np.column_stack([nearest - half, nearest + half]).clip(0, 1)
    ends = (1 - shares) * route.distance_m[:-1, None] + shares * route.distance_m[1:, None]
    ends = ends[shares[:, 1] > shares[:, 0]]
    if not len(ends):
        return ends
    apart = ends[1:, 0] > ends[:-1, 1]
    return np.column_stack([ends[np.r_[True, apart], 0], ends[np.r_[apart, True], 1]])
