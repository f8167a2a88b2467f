"""Scores of alignment and matching, shared by the tests and the benchmarks."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.inspection.landmarks import welds_of
from engine.inspection.matching import match
from engine.readers.listing import read_listing

REAL_DATES = {"2007": (2007, 6, 19), "2015": (2015, 5, 6), "2022": (2022, 2, 23)}


def real_runs(data):
    path = data / "ili" / "rcp-3run.xlsx"
    return tuple(
        replace(read_listing(path, sheet), date=datetime.date(*day))
        for sheet, day in REAL_DATES.items()
    )


def four_runs(data):
    folder = data / "ili" / "four-run"
    return tuple(
        replace(read_listing(folder / f"year-{n}.csv"), date=datetime.date(2000 + n, 1, 1))
        for n in (1, 3, 5, 7)
    )


def _each_table(run, change):
    return replace(run, **{n: change(getattr(run, n)) for n in ("welds", "anomalies", "features")})


def moved(run, to):
    """With other distances; a row that gets none is left out."""

    def change(table):
        table = table.assign(distance_m=to(table["distance_m"]))
        return table.dropna(subset="distance_m", ignore_index=True)

    return _each_table(run, change)


def renumbered(run, labels=lambda table: ""):
    return _each_table(run, lambda table: table.assign(joint=labels(table)))


def cut(run, first, joints=50, closed=True):
    """Without those joints. If closed, the odometer never saw them."""
    start, end = welds_of(run)[[first, first + joints]]
    return moved(run, lambda d: d.where(d < start, (d - closed * (end - start)).where(d >= end)))


def welds_right(old, new, alignment):
    """The share of the welds that both runs number alike which are paired with each other."""
    both = old.welds.merge(new.welds, on="joint")
    true = set(zip(both["row_x"], both["row_y"], strict=True))
    found = set(zip(alignment.pairs["old_row"], alignment.pairs["new_row"], strict=True))
    return len(true & found) / len(true)


def confident_and_decoy(compared, number):
    """Confident rows of each run; and the same with the new run mirrored in its joints."""
    pair = compared.pairs[number]
    learned, welds = pair.learned, welds_of(compared.runs[pair.new])
    joint = (np.searchsorted(welds, learned.new.at_m) - 1).clip(0)
    length = np.minimum(np.diff(welds, append=np.inf), 12.3)[joint]
    mirrored = learned.new.moved(2 * welds[joint] + length - learned.new.at_m, learned.new.clock_h)
    decoy = pd.DataFrame(vars(match(learned.old, mirrored, learned.model)))
    return [
        links.loc[links["probability"] > 0.8, ["old", "new"]].nunique().to_numpy()
        for links in (pair.links, decoy)
    ]


def scored_links(line, pair):
    """Each link, with whether it is true; and the recall above 0.8 outside colonies."""
    true, links = line.true_links(pair.old, pair.new), pair.links
    links = links.assign(
        true=[each in true for each in zip(links["old"], links["new"], strict=True)]
    )
    both = line.reported_as[[pair.old, pair.new]][:, line.defects["colony"] == 0]
    lone = set(map(tuple, both[:, (both >= 0).all(axis=0)].T.tolist()))
    found = set(zip(pair.cohort["old"], pair.cohort["new"], strict=True))
    return links, len(lone & found) / len(lone)


def reliability(links):
    """By fifths of probability: the links, their mean probability, and the share that is true."""
    fifths = links.groupby(np.minimum(links["probability"] // 0.2, 4))
    return fifths.agg(links=("true", "size"), stated=("probability", "mean"), true=("true", "mean"))
