"""What several runs say about growth, in the one form that every model reads."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.inspection.compared import Compared
from engine.model.arrays import Bools, Floats, Ints
from engine.model.sizing import sizing_sd

EXTERNAL, INTERNAL, STATIC = range(3)
"""Kinds of track. A surface that is not stated counts as external; STATIC is from the mill."""
OFFSET_SD_PCT, GAIN_SD = 3.0, 0.15
"""How far two tools are taken to differ, before any evidence: in % of the wall, and as a share."""
ENOUGH = 30
"""Matched defects, for a rate to rest on."""


@dataclass(frozen=True, eq=False)
class Readings:
    """Defect × run. Depths are in percent of the wall, and NaN where a run has none."""

    depth_pct: Floats
    length_mm: Floats
    covered: Bools
    """The run would have listed the defect, had it seen it deep enough."""
    kind: Ints
    """By defect, as are the rest."""
    at_m: Floats
    wall_mm: Floats

    def __len__(self) -> int:
        return len(self.kind)

    def take(self, index: Ints | Bools) -> "Readings":
        return Readings(*(values[index] for values in vars(self).values()))

    @property
    def is_matched(self) -> Bools:
        """In the newest run and an earlier one."""
        known = np.isfinite(self.depth_pct)
        return known[:, -1] & known[:, :-1].any(axis=1)

    @property
    def previous(self) -> Ints:
        """The latest earlier run that has the defect, where it is matched."""
        known = np.isfinite(self.depth_pct[:, :-1])
        return known.shape[1] - 1 - known[:, ::-1].argmax(axis=1)

    @property
    def first(self) -> Ints:
        return np.isfinite(self.depth_pct).argmax(axis=1)

    def change(self, values: Floats, since: Ints) -> Floats:
        """From each defect's run to the newest; NaN where the defect is not matched."""
        values = np.broadcast_to(values, self.depth_pct.shape)
        step = values[:, -1] - values[np.arange(len(self)), since]
        return np.where(self.is_matched, step, np.nan)


@dataclass(frozen=True)
class Step:
    """The mean change in depth of the matched defects since their first reading."""

    pairs: int
    years: float
    seen_pct: float
    tools_pct: float
    """What the difference between the tools is known to explain."""
    sd_pct: float
    is_checked: bool = False
    """Digs or mill anomalies have measured that difference."""

    @property
    def growth_pct(self) -> float:
        return self.seen_pct - self.tools_pct

    @property
    def shows_growth(self) -> bool:
        return self.pairs >= ENOUGH and self.growth_pct > 2 * self.sd_pct


@dataclass(frozen=True, eq=False)
class Evidence:
    years: Floats
    """By run, from the newest, as are the next four."""
    threshold_pct: Floats
    stated_sd_pct: Floats
    offset_pct: Floats
    offset_sd_pct: Floats
    """Against the newest tool, as digs show it, or else as tools usually differ."""
    tracks: Readings
    """Those to learn from: not repaired, and in pipe that every run passed through."""
    rows: Readings
    """The newest run's metal loss. Of a group of rows, only the deepest has the group's past."""
    inspected_before: Bools
    """By row: an earlier run passed through its pipe."""

    @cached_property
    def matched(self) -> Readings:
        return self.tracks.take(self.tracks.is_matched & (self.tracks.kind != STATIC))

    @cached_property
    def step(self) -> Step:
        """Digs and mill anomalies, which do not grow, are all that can narrow the tools' part."""
        matched, tracks = self.matched, self.tracks
        if len(matched) < 2:
            return Step(len(matched), np.nan, np.nan, 0.0, OFFSET_SD_PCT)
        first, steps = matched.first, matched.change(matched.depth_pct, matched.first)
        offset_sd = float(self.offset_sd_pct[first].mean())
        gain_sd = GAIN_SD * float(np.median(matched.depth_pct[:, -1])) * offset_sd / OFFSET_SD_PCT
        shown = [(-float(self.offset_pct[first].mean()), offset_sd**2 + gain_sd**2)]
        mill = tracks.take(tracks.is_matched & (tracks.kind == STATIC))
        if len(mill) >= 5:
            static = mill.change(mill.depth_pct, mill.first)
            # Tools size mill anomalies a little otherwise than corrosion.
            shown.append((static.mean(), static.var(ddof=1) / len(mill) + 1.0))
        means, variances = np.array(shown).T
        return Step(
            pairs=len(matched),
            years=-float(self.years[first].mean()),
            seen_pct=float(steps.mean()),
            tools_pct=float(np.average(means, weights=1 / variances)),
            sd_pct=float(np.sqrt(1 / (1 / variances).sum() + steps.var(ddof=1) / len(steps))),
            is_checked=len(shown) > 1 or offset_sd < 0.99 * OFFSET_SD_PCT,
        )


def evidence_of(compared: Compared, certainty: float) -> Evidence:
    tracks, newest = compared.tracks, compared.readings[-1]
    pct = np.full(tracks.count.shape, np.nan)
    for run, table in enumerate(compared.readings):
        there = tracks.deepest[:, run] >= 0
        pct[there, run] = table["depth_pct"].to_numpy()[tracks.deepest[there, run]]
    kind = np.where(tracks.manufacturing, STATIC, (tracks.surface == "internal").astype(int))
    covered = compared.covered() & ~((tracks.count > 0) & np.isnan(pct))
    covered[:, :-1] &= np.isfinite(tracks.at_m)[:, None] | np.isfinite(pct[:, :-1])
    every = Readings(pct, tracks.length_mm, covered, kind, tracks.at_m, tracks.wall_mm)
    repaired = np.zeros(len(every), bool)
    for of_row, table in zip(tracks.of_row, compared.readings, strict=True):
        repaired[of_row[table["repaired"].to_numpy()]] = True

    own, of_row = every.take(tracks.of_row[-1]), tracks.of_row[-1]
    position, stand_in = np.arange(len(newest)), newest["stand_in"].to_numpy()
    leads = tracks.deepest[of_row, -1] == np.where(stand_in < 0, position, stand_in)
    depth = np.where(leads[:, None], own.depth_pct, np.nan)
    depth[:, -1] = newest["depth_pct"]
    covered = own.covered & leads[:, None]
    covered[:, -1] = np.isfinite(depth[:, -1])
    rows = Readings(
        depth, own.length_mm, covered, own.kind, compared.at_m[-1], newest["wall_mm"].to_numpy()
    )

    stated = [(100 * t["tolerance_mm"] / t["wall_mm"]).median() for t in compared.readings]
    in_pct = 100 / float(np.nan_to_num(newest["wall_mm"].median(), nan=10.0))
    bias, error = in_pct * np.array([(t.bias_mm, t.bias_error_mm) for t in compared.tools]).T
    dug = np.isfinite(bias + bias[-1])
    return Evidence(
        years=compared.years(),
        threshold_pct=np.nan_to_num([tool.threshold_pct for tool in compared.tools], nan=10.0),
        stated_sd_pct=np.maximum(sizing_sd(np.nan_to_num(stated, nan=10.0), certainty), 1.0),
        offset_pct=np.where(dug, bias - bias[-1], 0.0),
        offset_sd_pct=np.fmin(np.hypot(error, error[-1]).clip(0.3), OFFSET_SD_PCT),
        tracks=every.take(every.covered.all(axis=1) & ~repaired),
        rows=rows,
        inspected_before=np.asarray(own.covered[:, :-1].any(axis=1)),
    )  # fmt: skip
