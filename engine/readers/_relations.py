"""How the anomalies of a table bear on each other: metal loss in dents, and members of clusters."""

import numpy as np
import pandas as pd

from engine.model.anomalies import METAL_LOSS_KINDS, Kind
from engine.model.arrays import Bools, Floats, Ints
from engine.model.clock import hours_of, short_way
from engine.model.mapping import Question, Topic
from engine.readers._cells import Cells
from engine.readers._table import Table, row_list

# The reach, to each side, of a dent whose size the file does not give.
_REACH_M = 0.15
_REACH_H = 1.0
_ROUNDING_M = 0.015


def in_dents(anomalies: pd.DataFrame) -> Bools:
    """Metal loss that overlaps a dent, along the pipe and round it."""
    start, clock = anomalies["distance_m"].to_numpy(), anomalies["clock_h"].to_numpy()
    length = anomalies["length_mm"].to_numpy() / 1e3
    end = start + np.nan_to_num(length)
    half_width: Floats = hours_of(anomalies["width_mm"], anomalies["od_mm"]).to_numpy() / 2
    placed = np.isfinite(start)
    dents = np.flatnonzero((anomalies["kind"] == Kind.DENT).to_numpy() & placed)
    losses = np.flatnonzero(anomalies["kind"].isin(METAL_LOSS_KINDS).to_numpy() & placed)
    losses = losses[np.argsort(start[losses], kind="stable")]

    reach = np.where(np.isnan(length), _REACH_M, 0)
    first = np.searchsorted(np.maximum.accumulate(end[losses]), (start - reach)[dents])
    counts = np.searchsorted(start[losses], (end + reach)[dents], side="right") - first
    counts = counts.clip(0)
    dent = np.repeat(dents, counts)
    loss = losses[np.arange(counts.sum()) + np.repeat(first - counts.cumsum() + counts, counts)]

    apart = np.abs(short_way(clock[loss] - clock[dent]))
    allowed = np.nan_to_num(half_width[dent], nan=_REACH_H) + np.nan_to_num(half_width[loss])
    # Without a clock position, nothing shows that the two are apart.
    overlaps = (end[loss] >= start[dent] - reach[dent]) & ~(apart > allowed)
    found = np.zeros(len(anomalies), bool)
    found[loss[overlaps]] = True
    return found


def _by_overlap(table: Table, anomalies: pd.DataFrame) -> Ints:
    """Until the user says that they are its members, rows inside a cluster count on their own."""
    found, answer = np.zeros(len(anomalies), np.int64), table.mapping.value(Topic.MEMBERS)
    is_cluster = (anomalies["kind"] == Kind.CLUSTER).to_numpy()
    if answer == "separate" or not is_cluster.any():
        return found
    start, clock = anomalies["distance_m"].to_numpy(), anomalies["clock_h"].to_numpy()
    end = start + anomalies["length_mm"].to_numpy() / 1e3
    clusters = np.flatnonzero(is_cluster & np.isfinite(end))
    if not len(clusters):
        return found
    clusters = clusters[np.argsort(start[clusters], kind="stable")]
    nearest = np.searchsorted(start[clusters], start + _ROUNDING_M, side="right") - 1
    cluster = clusters[nearest]
    width = hours_of(anomalies["width_mm"], anomalies["od_mm"]).to_numpy()[cluster]
    apart = np.abs(short_way(clock - clock[cluster])) > np.nan_to_num(width, nan=2 * _REACH_H)
    inside = (anomalies["kind"] == Kind.METAL_LOSS).to_numpy() & (nearest >= 0)
    inside &= (end <= end[cluster] + _ROUNDING_M) & ~apart
    if answer == "overlap":
        found[inside] = anomalies["id"].to_numpy()[cluster[inside]]
    elif (np.bincount(cluster[inside]) >= 2).sum() > len(clusters) / 2:
        rows = row_list(anomalies["row"].to_numpy()[inside])
        text = f"metal loss lies inside most clusters ({rows}), and each row counts on its own."
        table.ask(Question.about(text, Topic.MEMBERS, suggested="overlap", blocking=False))
    return found


def parents(table: Table, anomalies: pd.DataFrame, cluster_ids: Cells) -> Ints:
    """The id of each member's cluster row, or 0. A name that two clusters share links nothing."""
    found, linked = np.zeros(len(anomalies), np.int64), cluster_ids.filled
    if not linked.any():
        return _by_overlap(table, anomalies)
    rows = anomalies[linked].assign(name=cluster_ids.texts()[linked])
    clusters = rows[rows["kind"] == Kind.CLUSTER]
    key = ["name", "joint"] if clusters["name"].duplicated().any() else ["name"]
    clusters = clusters.drop_duplicates(key, keep=False)
    members = rows[rows["kind"] == Kind.METAL_LOSS].reset_index()
    pairs = members.merge(clusters, on=key, suffixes=("", "_of"))
    found[pairs["index"].to_numpy()] = pairs["id_of"].to_numpy()
    return found
