"""The probability that two reports are of one defect, after Omolegbe (2026).

A link weighs what it explains (place, clock, shape, surface) against the rival story: that one
defect was not seen again and another is new, just there. That story is as likely as defects are
crowded there. Every error and share is learned from the two runs by expectation-maximisation.
"""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
from scipy.special import expit

from engine.inspection._belief import Beliefs, beliefs
from engine.inspection._kernels import crowding
from engine.inspection.boxes import Boxes, close_pairs
from engine.inspection.position_error import Apart, AxialError, ClockError
from engine.model.arrays import Floats, Ints
from engine.model.clock import short_way
from engine.model.progress import Progress, part, silent

_LEARN_ON, _STRETCHES, _AT_ONCE = 12_000, 24, 60_000
# Local offsets are shared by the pairs within so many metres: a stretch, and part of a joint.
_REACHES_M = (100.0, 2.5)
# How often a box is a cluster, and of how many, goes by its area times the crowding there.
_AREAS = 0.02 * 2.3 ** np.arange(10)
# The shares of linked and single boxes are those nearby, with the line's counted as so many boxes.
_NEARBY_M, _LINE_BOXES = 6.0, 20.0
_LONE_M, _LONE_BOXES = 0.5, 100
_NO_RULINGS = np.empty((0, 3), np.int64)


@dataclass(frozen=True, eq=False)
class MatchModel:
    """Arrays of two are for the old run and the new."""

    axial: AxialError = field(default_factory=AxialError)
    clock: ClockError = field(default_factory=ClockError)
    wander: Floats = field(default_factory=lambda: np.array([[0.05, 0.02], [0.1, 0.1]]) ** 2)
    """The variance of the local offsets: axial and clock, at each reach."""
    paired: float = 0.25
    single: Floats = field(default_factory=lambda: np.full(2, 0.25))
    """One-to-one pairs, and each run's boxes with no link, as shares of all boxes."""
    unlike: float = 0.2
    """The share of pairs in which the smaller is any part of the larger, whatever its shape."""
    shape_mean: Floats = field(default_factory=lambda: np.zeros(6))
    shape_covariance: Floats = field(default_factory=lambda: np.eye(6))
    seen_again: Floats = field(default_factory=lambda: np.zeros((2, 4)))
    """The log odds of having a link: a slope on each shape score, and a constant."""
    other_surface: float = 0.3
    cluster_odds: Floats = field(default_factory=lambda: np.full((2, len(_AREAS) + 1), 0.05))
    members: Floats = field(default_factory=lambda: np.tile(0.5 * 1.45 ** np.arange(11.0), (2, 1)))
    """The Poisson mean of a cluster's members, by class of area."""
    extras: Floats = field(default_factory=lambda: np.full((2, len(_AREAS) + 1), 0.02))
    """The same of the smaller boxes that a box with a twin holds as well."""
    lone_odds: Floats | None = None
    """As `seen_again`, of the boxes with no neighbour in their run: these leave no doubt."""

    @property
    def gate_m(self) -> float:
        scatter = max(4.5 * self.axial.sd, 2.5 * self.axial.tail)
        return float(np.clip(np.hypot(scatter, 4 * np.sqrt(self.wander[0].sum())), 0.2, 2.5))


@dataclass(frozen=True, eq=False)
class Links:
    """Positions in the two runs' metal loss."""

    old: Ints
    new: Ints
    probability: Floats


def learn(old: Boxes, new: Boxes, progress: Progress = silent) -> MatchModel:
    """On a long line, from stretches that are spread along it."""
    model = MatchModel()
    if len(old) + len(new) > 2 * _LEARN_ON:
        every = np.sort(np.append(old.at_m, new.at_m))
        starts = np.linspace(0, len(every), _STRETCHES, endpoint=False).astype(int)
        ends = every[np.column_stack([starts, starts + 2 * _LEARN_ON // _STRETCHES - 1]).ravel()]
        old, new = (each.take(np.searchsorted(ends, each.at_m) % 2 == 1) for each in (old, new))
    for stage, rounds in enumerate((3, 4, 5)):
        graph = _Graph(old, new, model, _NO_RULINGS)
        if not len(graph.i):
            return model
        for done in range(rounds):
            progress((stage + done / rounds) / 3)
            model = graph.learned(model, graph.solve(model, 8))
    enough = np.bincount(graph.run, graph.is_lone, 2).min() >= _LONE_BOXES
    return replace(model, lone_odds=graph.lone_odds()) if enough else model


def match(
    old: Boxes, new: Boxes, model: MatchModel, rulings: Ints = _NO_RULINGS,
    progress: Progress = silent,
) -> Links:  # fmt: skip
    """Each ruling is an old and a new position in the metal loss, and 1 if they are the same."""
    made = rulings[rulings[:, 2] == 1]
    found = [(made[:, 0], made[:, 1], np.ones(len(made)))]
    cuts = _cuts(old, new)
    for number, ends in enumerate(pairwise(cuts)):
        a, b = (each.take(np.arange(*np.searchsorted(each.at_m, ends))) for each in (old, new))
        graph = _Graph(a, b, model, rulings)
        if not len(graph.i):
            continue
        step = part(progress, number / (len(cuts) - 1), (number + 1) / (len(cuts) - 1))
        for done, rounds in enumerate((6, 6, 6, 20)):
            step(done / 4)
            belief = graph.solve(model, rounds)
        probability = belief.alone + belief.grouped
        kept = probability > 0.01
        found.append((a.index[graph.i[kept]], b.index[graph.j[kept]], probability[kept]))
    return Links(*(np.concatenate(each) for each in zip(*found, strict=True)))


def _cuts(old: Boxes, new: Boxes) -> list[float]:
    """A long line is matched in pieces, each ending at the widest gap thereabouts."""
    every = np.sort(np.append(old.at_m, new.at_m))
    cuts = [-np.inf]
    for start in range(_AT_ONCE, len(every) - _AT_ONCE // 4, _AT_ONCE):
        widest = start + np.diff(every[start : start + _AT_ONCE // 4]).argmax()
        cuts.append(every[widest : widest + 2].mean())
    return [*cuts, np.inf]


class _Graph:
    """The possible links. Boxes are numbered through both runs, the old ones first."""

    def __init__(self, old: Boxes, new: Boxes, model: MatchModel, rulings: Ints) -> None:
        i, j = close_pairs(old, new, model.gate_m, max(2.0, 4 * model.clock.sd))
        self.i, self.j = i, j = _unruled(old, new, i, j, rulings)
        self.count, self.total = len(old), len(old) + len(new)
        self.run = (np.arange(self.total) >= len(old)).astype(np.int64)
        at, length, clock, width, self.shape, surface = (
            np.concatenate([getattr(old, name), getattr(new, name)])
            for name in ("at_m", "length_m", "clock_h", "width_h", "shape", "surface")
        )
        j = j + len(old)
        size = length * width
        self.larger = np.where(size[i] > size[j], i, j)
        self.smaller = i + j - self.larger
        self.fits_in = size[self.smaller] < 0.85 * size[self.larger]
        self.pair_shape = np.hstack([self.shape[i], self.shape[j]])
        self.surfaces_known = surface[i] * surface[j] > 0
        self.surfaces_differ = self.surfaces_known & (surface[i] != surface[j])
        self.has_clock = np.isfinite(clock[i] + clock[j])
        self.raw = at[j] - at[i], np.nan_to_num(short_way(clock[j] - clock[i]))
        self.play = np.abs(length[j] - length[i]) / 2, np.abs(width[j] - width[i]) / 2
        self.apart = [
            Apart(by, play, np.full(len(i), doubt.sum()))
            for by, play, doubt in zip(self.raw, self.play, model.wander, strict=True)
        ]
        middle = (at[i] + at[j]) / 2
        self.windows = [np.searchsorted(middle, [middle - r, middle + r]) for r in _REACHES_M]
        self.wander = model.wander

        order, density = np.argsort(at, kind="stable"), np.zeros((self.total, 2))
        reach = max(0.25, 3 * model.axial.sd), max(0.5, 2 * model.clock.sd)
        crowding(at[order], np.nan_to_num(clock[order], nan=-1.0), *reach, density)
        self.order, self.rank = order, np.argsort(order)
        density = density[self.rank]
        self.area = np.searchsorted(_AREAS, size * density[:, 0])
        self.crowd = np.where(self.has_clock, *(density[self.smaller] / [1, 12]).T)
        self.nearby = np.searchsorted(at[order], [at - _NEARBY_M, at + _NEARBY_M])
        gaps = [np.diff(each.at_m, prepend=-np.inf, append=np.inf) for each in (old, new)]
        self.is_lone = np.concatenate([np.minimum(g[1:], g[:-1]) > _LONE_M for g in gaps])
        self.has_link: Floats | None = None
        self.messages: Floats | None = None

    def solve(self, model: MatchModel, rounds: int) -> Beliefs:
        """The beliefs; and from them, the local offsets for the next time."""
        mean = model.members[self.run, self.area]
        at_edge = (1.2 / (mean + 2))[self.larger]
        near = model.axial.density(self.apart[0])
        near *= np.where(self.has_clock, model.clock.density(self.apart[1]), 1 / 12)
        inside = model.axial.inside(self.apart[0], at_edge)
        inside *= np.where(self.has_clock, model.clock.inside(self.apart[1], at_edge), 1 / 12)
        slopes = model.seen_again[self.run]
        odds = np.exp(((self.shape * slopes[:, :3]).sum(axis=1) + slopes[:, 3]).clip(-2, 2))
        linked, single = self._local_shares(model)
        odds /= single * model.single[self.run]
        common = odds[self.smaller] / self.crowd
        common *= np.where(self.surfaces_differ, model.other_surface, 1.0)
        alike = (1 - model.unlike) * near * _shape_ratio(self.pair_shape, model)
        either = alike + model.unlike * inside
        self.alike = alike / (either + 1e-300)
        cluster_odds = model.cluster_odds[self.run, self.area] * linked / single
        held = inside * common * self.fits_in
        extras, most = model.extras[self.run, self.area], self._most_odds(model, mean)
        belief = beliefs(
            self.smaller,
            self.larger,
            alone=model.paired * (linked * odds)[self.larger] * common * either,
            member=np.minimum(mean[self.larger] * held, most),
            extra=np.minimum(extras[self.larger] * held, most),
            room=np.exp(-extras),
            cluster=cluster_odds / np.expm1(mean),
            rounds=rounds,
            start=self.messages,
        )
        self.messages = belief.messages
        linked = belief.alone + belief.grouped
        self.has_link = (belief.cluster + belief.twinned).clip(0, 1)
        self._follow(model, linked)
        return belief

    def _most_odds(self, model: MatchModel, members: Floats) -> Floats:
        """A pit that the other run missed may lie within that run's cluster too.

        So a pit inside is no likelier to have been seen than a lone one like it, but for the share
        of missed pits that the box leaves out: n points span (n - 1) / (n + 1) of each direction.
        """
        if model.lone_odds is None:
            return np.full(len(self.i), np.inf)
        slopes = model.lone_odds[self.run]
        odds = np.exp((self.shape * slopes[:, :3]).sum(axis=1) + slopes[:, 3])
        return odds[self.smaller] * (1 + 2 / members[self.larger]) ** 2

    def lone_odds(self) -> Floats:
        assert self.has_link is not None
        rows = (self.is_lone & (self.run == r) for r in (0, 1))
        odds = np.array([_logistic(self.shape[each], self.has_link[each]) for each in rows])
        # Corrosion does not heal, and tools find nine in ten. If more old pits vanish, it is by
        # the vendor's choice of what to list, which says nothing of those inside its clusters.
        odds[0, 3] = max(odds[0, 3], np.log(9))
        return odds

    def _local_shares(self, model: MatchModel) -> tuple[Floats, Floats]:
        """Of the boxes near each: those with a link, and its run's without; over the line's."""
        if self.has_link is None:
            return np.ones(self.total), np.ones(self.total)

        def relative(values: Floats, usual: float) -> Floats:
            running = np.append(0.0, np.cumsum(values[self.order]))
            others = (running[self.nearby[1]] - running[self.nearby[0]] - values).clip(0)
            count = self.nearby[1] - self.nearby[0] - 1
            return (others / usual + _LINE_BOXES) / (count + _LINE_BOXES)

        old, new = (
            relative((1 - self.has_link) * (self.run == r), model.single[r]) for r in (0, 1)
        )
        return relative(self.has_link, 1 - model.single.sum()), np.where(self.run, new, old)

    def _follow(self, model: MatchModel, linked: Floats) -> None:
        """Each link's offset comes from its neighbours, and never from its own larger box."""
        self.wander = model.wander.copy()
        for axis, error in enumerate((model.axial, model.clock)):
            by, doubt = self.raw[axis], np.zeros(len(linked))
            noise = error.sd**2 + error.tail_share * error.tail**2 / 2 + self.play[axis] ** 2 / 3
            weight = linked / noise / (1 + self.apart[axis].by ** 2 / (9 * noise))
            weight = weight * self.has_clock if axis else weight
            for level, window in enumerate(self.windows):
                total, moment = (self._around(v, window) for v in (weight, weight * by))
                total = total.clip(0)
                precision = total + 1 / model.wander[axis, level]
                # The covariance of a residual with its neighbours' is the offsets' variance.
                lean, prior = weight / precision, 3 / np.mean(noise)
                shared = (lean * by) @ moment + prior * model.wander[axis, level]
                floor = (0.05 * error.sd) ** 2
                self.wander[axis, level] = max(shared / (lean @ total + prior), floor)
                by, doubt = by - moment / precision, doubt + 1 / precision
            self.apart[axis] = Apart(short_way(by) if axis else by, self.play[axis], doubt)

    def _around(self, values: Floats, window: Ints) -> Floats:
        running = np.append(0.0, np.cumsum(values))
        own = np.bincount(self.larger, values)[self.larger]
        rivals = np.bincount(self.smaller, values)[self.smaller] - values
        return running[window[1]] - running[window[0]] - own - rivals

    def learned(self, model: MatchModel, belief: Beliefs) -> MatchModel:
        linked, alike = belief.alone + belief.grouped, belief.alone * self.alike
        has_link = self.has_link
        assert has_link is not None
        mean = alike @ self.pair_shape / (alike.sum() + 20)
        centred = self.pair_shape - mean
        covariance = ((alike * centred.T) @ centred + 20 * np.eye(6)) / (alike.sum() + 20)
        differing, known = self.surfaces_differ, self.surfaces_known
        by_chance = (differing.sum() + 3) / (known.sum() + 10)
        in_links = (linked[differing].sum() + 0.5) / (linked[known].sum() + 5)

        def by_area(values: np.ndarray) -> np.ndarray:
            classes = len(_AREAS) + 1
            return np.bincount(self.run * classes + self.area, values, 2 * classes).reshape(2, -1)

        clusters = by_area(belief.cluster)
        extras = by_area(np.bincount(self.larger, belief.beside, self.total))
        held = by_area(np.bincount(self.larger, belief.grouped, self.total)) - extras
        # The mean of a Poisson count, from that of the counts above zero.
        means = np.geomspace(0.2, 60, 200)
        sizes = means / -np.expm1(-means)
        size = (held + 1 + MatchModel().members) / (clusters + 1)
        return replace(
            model,
            axial=model.axial.fitted(self.apart[0], alike),
            clock=model.clock.fitted(self.apart[1], alike * self.has_clock),
            wander=self.wander,
            paired=(belief.alone.sum() + 1) / (self.total + 4),
            single=(np.bincount(self.run, 1 - has_link, 2) + 1) / (self.total + 4),
            unlike=float(np.clip(1 - (alike.sum() + 8) / (belief.alone.sum() + 10), 0.03, 0.9)),
            shape_mean=mean,
            shape_covariance=covariance,
            seen_again=np.array(
                [_discriminant(self.shape[self.run == r], has_link[self.run == r]) for r in (0, 1)]
            ),
            other_surface=float(np.clip(in_links / by_chance, 0.02, 1)),
            cluster_odds=(clusters + 0.05) / (by_area(1 - has_link) + 1),
            members=np.interp(size, sizes, means),
            extras=(extras + 0.1) / ((by_area(belief.twinned) - extras).clip(0) + 5),
        )


def _unruled(old: Boxes, new: Boxes, i: Ints, j: Ints, rulings: Ints) -> tuple[Ints, Ints]:
    """Without broken links, and without the rivals of made ones. A cluster keeps its other pits."""
    if not len(rulings):
        return i, j
    a, b = old.index[i], new.index[j]
    kept = ~np.isin((a << 32) + b, (rulings[:, 0] << 32) + rulings[:, 1])
    made = rulings[rulings[:, 2] == 1]
    old_holds = old.length_m[i] > 3 * new.length_m[j]
    new_holds = new.length_m[j] > 3 * old.length_m[i]
    kept &= (~np.isin(a, made[:, 0]) | old_holds) & (~np.isin(b, made[:, 1]) | new_holds)
    return i[kept], j[kept]


def _shape_ratio(scores: Floats, model: MatchModel) -> Floats:
    """How much likelier the two shapes are together than apart, by their Mahalanobis distances."""
    joint, apart = (
        model.shape_covariance,
        model.shape_covariance * np.kron(np.eye(2), np.ones((3, 3))),
    )
    centred = scores - model.shape_mean
    gain = ((centred @ (np.linalg.inv(apart) - np.linalg.inv(joint))) * centred).sum(axis=1)
    return np.exp(np.minimum((gain + np.log(np.linalg.det(apart) / np.linalg.det(joint))) / 2, 6))


def _logistic(shape: Floats, has_link: Floats) -> Floats:
    """The log odds of a link, by Newton's method: a slope on each shape score, and a constant."""
    x, slopes = np.column_stack([shape, np.ones(len(shape))]), np.zeros(4)
    for _ in range(8):
        chance = expit(x @ slopes)
        curvature = (x.T * chance * (1 - chance)) @ x + np.eye(4)
        slopes += np.linalg.solve(curvature, x.T @ (has_link - chance) - slopes)
    return slopes


def _discriminant(shape: Floats, has_link: Floats) -> Floats:
    """The log ratio of two normal densities: of the boxes with a link, and of those without."""
    linked, single = (w @ shape / (w.sum() + 20) for w in (has_link, 1 - has_link))
    spread = (shape.T @ shape + 20 * np.eye(3)) / (len(shape) + 20) + 0.1 * np.eye(3)
    slopes = np.linalg.solve(spread, linked - single)
    return np.append(slopes, -slopes @ (linked + single) / 2)
