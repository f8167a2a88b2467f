"""Several runs of one synthetic line, with the truth behind them."""

import datetime
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import expit

from engine.model.anomalies import Kind, anomaly_table
from engine.model.arrays import Floats, Ints
from engine.model.comparison import Comparison, Dig
from engine.model.project import Project
from engine.model.run import Run
from engine.model.settings import Settings
from engine.model.timeline import DAYS_PER_YEAR
from engine.model.units import Depth

OD_MM, WALL_MM = 508.0, 7.9
_HOUR_MM = np.pi * OD_MM / 12


@dataclass(frozen=True)
class Tool:
    """One inspection and its faults. Depths are in percent of the wall."""

    date: datetime.date
    threshold_pct: float = 10.0
    bias_pct: float = 0.0
    sd_pct: float = 3.5
    sd_per_depth: float = 0.06
    half_detected_pct: float = 7.0
    """The true depth at which half are detected. The odds rise by e for every 2.5 % more."""
    start_m: float = 0.0
    drift: float = 0.002
    axial_sd_m: float = 0.025
    clock_offset_h: float = 0.0
    clock_sd_h: float = 0.15
    missed_welds: float = 0.003
    cluster_mm: float = 0.0
    """Pits that lie closer than this are reported as one box."""
    weld_rows: bool = True
    opposite: bool = False


TOOLS = (
    Tool(datetime.date(2012, 5, 14), start_m=-14.0, drift=-0.003, clock_offset_h=0.6, bias_pct=1.5),
    Tool(datetime.date(2019, 4, 9), start_m=35.0, drift=0.004, clock_offset_h=-0.4, bias_pct=-1.0),
    Tool(datetime.date(2026, 3, 12), cluster_mm=6 * WALL_MM),
)


@dataclass(frozen=True, eq=False)
class Simulation:
    runs: tuple[Run, ...]
    defects: pd.DataFrame
    """The truth: distance_m (of the middle), clock_h, internal, colony, born (years from the first
    run), rate_mm_yr, and length_mm and width_mm at the last run."""
    depth_mm: Floats
    """True, by run and defect."""
    reported_as: Ints
    """By run and defect: the position in the run's metal loss, or -1."""
    weld_rows: Ints
    """By run and true weld: its row, or 0."""

    def project(self) -> Project:
        built = datetime.date(1984, 6, 30)
        settings = Settings(od_mm=OD_MM, grade="X52", maop_mpa=6.8, seam="erw", built=built)
        return Project(self.runs, settings)

    def true_links(self, old: int, new: int) -> set[tuple[int, int]]:
        both = self.reported_as[[old, new]]
        return set(map(tuple, both[:, (both >= 0).all(axis=0)].T.tolist()))


def simulate(
    tools: tuple[Tool, ...] = TOOLS, *, joints: int = 1000, per_joint: float = 2.0,
    rate_mm_yr: float = 0.05, rate_log_sd: float = 0.5, seed: int = 1,
) -> Simulation:  # fmt: skip
    """Half of the defects lie in colonies, whose rates are alike. Each grows steadily."""
    rng = np.random.default_rng(seed)
    lengths = np.where(rng.random(joints) < 0.1, rng.uniform(2, 11, joints), 12.15)
    welds = np.append(0.0, np.cumsum(lengths + rng.normal(0, 0.05, joints)))
    years = np.array([(tool.date - tools[0].date).days / DAYS_PER_YEAR for tool in tools])
    defects = _defects(round(per_joint * joints), welds[-1], years[-1], rng)
    by_colony = rng.normal(size=len(defects) + 1)[defects["colony"]]
    own = rng.normal(size=len(defects))
    luck = np.where(defects["colony"] > 0, 0.7 * by_colony + 0.71 * own, own)
    defects["rate_mm_yr"] = rate_mm_yr * np.exp(rate_log_sd * luck)
    age = (years[:, None] - defects["born"].to_numpy()).clip(0)
    depth = np.minimum(age * defects["rate_mm_yr"].to_numpy(), 0.9 * WALL_MM)
    seen = [
        _inspect(tool, defects, depth[k], 0.7 + 0.3 * age[k] / age[-1].clip(1e-9), welds, rng)
        for k, tool in enumerate(tools)
    ]
    runs, reported_as, weld_rows = zip(*seen, strict=True)
    return Simulation(runs, defects, depth, np.array(reported_as), np.array(weld_rows))


def demo_of_runs() -> Project:
    """Three runs of 12 km, with digs of some of the deeper defects."""
    line, rng = simulate(per_joint=2.5), np.random.default_rng(2)
    loss = line.runs[-1].metal_loss()
    true = pd.Series(line.depth_mm[-1]).groupby(line.reported_as[-1]).max()
    digs = tuple(
        Dig(
            Depth(round(true[position] + rng.normal(0, 0.15), 2), False),
            anomaly_id=int(loss["id"][position]),
            source="synthetic digs",
        )
        for position in true.drop(-1).nlargest(240).index[::12]
    )
    return replace(line.project(), comparison=Comparison(digs=digs))


def _defects(count: int, line_m: float, years: float, rng: np.random.Generator) -> pd.DataFrame:
    colonies = count // 30 + 1
    share = rng.gamma(1.2, size=colonies)
    colony = np.where(
        rng.random(count) < 0.5, rng.choice(colonies, count, p=share / share.sum()), -1
    )
    alone = colony < 0
    along = rng.uniform(0, line_m, colonies)[colony] + rng.normal(0, 0.9, count)
    round_ = rng.normal(6, 2.2, colonies)[colony] + rng.normal(0, 0.8, count)
    length = rng.lognormal(3.5, 0.6, count).clip(8, 900)
    defects = {
        "distance_m": np.where(alone, rng.uniform(0, line_m, count), along % line_m),
        "clock_h": np.where(alone, rng.normal(6, 2.8, count), round_) % 12,
        "internal": alone & (rng.random(count) < 0.2),
        "colony": colony + 1,
        "born": np.where(
            rng.random(count) < 0.8, rng.uniform(-28, -8, count), rng.uniform(-8, years, count)
        ),
        "length_mm": length,
        "width_mm": length**0.55 * rng.lognormal(1.6, 0.4, count),
    }
    return pd.DataFrame(defects).sort_values("distance_m", ignore_index=True)


def _inspect(
    tool: Tool, defects: pd.DataFrame, depth_mm: Floats, grown: Floats, welds: Floats,
    rng: np.random.Generator,
) -> tuple[Run, Ints, Ints]:  # fmt: skip
    true, count = 100 * depth_mm / WALL_MM, len(defects)
    depth = true + tool.bias_pct + rng.normal(size=count) * (tool.sd_pct + tool.sd_per_depth * true)
    detected = (true > 0) & (rng.random(count) < expit((true - tool.half_detected_pct) / 2.5))
    index = np.flatnonzero(detected & (depth.round() >= tool.threshold_pct))
    found, count = defects.iloc[index], len(index)

    slip = tool.drift + 0.001 * np.sin(welds[1:] / 900 + rng.uniform(0, 7))
    read = np.diff(welds) * (1 + slip) + rng.normal(0, 0.02, len(slip))
    odometer = np.append(0.0, np.cumsum(read))
    middle = np.interp(found["distance_m"], welds, odometer)
    clock = found["clock_h"].to_numpy() + tool.clock_offset_h * (1 + 0.4 * np.sin(middle / 2500))
    if tool.opposite:
        middle, odometer, clock = odometer[-1] - middle, odometer[-1] - odometer, -clock
    length, width = (
        (found[name].to_numpy() * grown[index] * rng.lognormal(0, 0.22, count)).clip(5)
        for name in ("length_mm", "width_mm")
    )
    # Neighbours are placed with one sweep of the sensors, and so share their error.
    box = _clusters(middle, clock, length, width, tool.cluster_mm)
    middle = middle + tool.start_m + rng.normal(0, tool.axial_sd_m, count)[box]
    clock = clock + 0.8 * tool.clock_sd_h * rng.standard_t(4, count)[box]
    pits = {
        "start": middle - length / 2e3, "end": middle + length / 2e3,
        "low": clock - width / 2 / _HOUR_MM, "high": clock + width / 2 / _HOUR_MM,
        "depth": depth[index].round().clip(max=95), "internal": found["internal"].to_numpy(),
    }  # fmt: skip
    grouped = pd.DataFrame(pits).groupby(box)
    boxes = grouped.max().assign(**grouped[["start", "low"]].min(), pits=grouped.size())
    boxes = boxes.sort_values("start")
    reported_as = np.full(len(defects), -1)
    reported_as[index] = boxes.index.get_indexer(box)
    listed = (rng.random(len(welds)) >= tool.missed_welds) | np.isin(welds, welds[[0, -1]])
    run, rows = _listing(tool, boxes, odometer[listed] + tool.start_m)
    weld_rows = np.zeros(len(welds), np.int64)
    weld_rows[listed] = rows
    return run, reported_as, weld_rows


def _clusters(middle: Floats, clock: Floats, length: Floats, width: Floats, gap_mm: float) -> Ints:
    """For each pit, the first of those that it is joined to. They come in order of distance."""
    box = np.arange(len(middle))
    for back in (1, 2, 3, 4) * 2 if gap_mm else ():
        late, early = slice(back, None), slice(None, -back)
        along = 1e3 * np.abs(middle[late] - middle[early]) - (length[late] + length[early]) / 2
        across = _HOUR_MM * np.abs(clock[late] - clock[early]) - (width[late] + width[early]) / 2
        joined = np.flatnonzero(np.maximum(along, across) < gap_mm)
        box[joined + back] = np.minimum(box[joined + back], box[joined])
    return box


def _listing(tool: Tool, boxes: pd.DataFrame, welds_m: Floats) -> tuple[Run, Ints]:
    start, rising = boxes["start"].to_numpy().round(3), np.sort(welds_m).round(3)
    joint = (np.searchsorted(rising, start, "right") - 1).clip(0)
    labels = (10 * np.arange(1, len(rising) + 1)).astype(str)
    places = np.append(rising if tool.weld_rows else [], start)
    rows = np.argsort(np.argsort(places, kind="stable")) + 2
    anomalies = {
        "row": rows[len(rows) - len(start) :],
        "kind": np.where(boxes["pits"] > 1, Kind.CLUSTER.value, Kind.METAL_LOSS.value),
        "event": np.where(boxes["pits"] > 1, "Cluster", "Metal loss"),
        "distance_m": start,
        "joint": labels[joint],
        "to_weld_m": (start - rising[joint]).clip(0),
        "clock_h": np.round(30 * (boxes["low"] + boxes["high"])) / 60 % 12,
        "surface": np.where(boxes["internal"], "internal", "external"),
        "depth_pct": boxes["depth"],
        "length_mm": (1e3 * (boxes["end"] - boxes["start"])).round(),
        "width_mm": (_HOUR_MM * (boxes["high"] - boxes["low"])).round(),
        "wall_mm": np.full(len(start), WALL_MM),
    }
    name = f"synthetic-{tool.date.year}.csv"
    run = Run(name, anomaly_table(anomalies), date=tool.date, synthetic=True)
    if not tool.weld_rows:
        return run, np.zeros(len(rising), np.int64)
    welds = {"row": rows[: len(rising)], "distance_m": rising, "joint": labels, "wall_mm": WALL_MM}
    table = pd.DataFrame(welds).reindex(columns=run.welds.columns).astype(run.welds.dtypes)
    return replace(run, welds=table), rows[np.argsort(np.argsort(welds_m))]
