"""How a cluster grows: as fast as its fastest member, from its own overall size."""

import numpy as np

from engine.growth.derived import Borrowed
from engine.growth.forecast import Forecast
from engine.growth.single_run import PROPORTIONAL
from engine.model.settings import Settings
from engine.strength.clusters import Clusters, is_inside

_AHEAD_YEARS = 5.0
"""Members are compared by their growth until so long after the assessment date."""


def cluster_forecast(clusters: Clusters, forecast: Forecast, settings: Settings) -> Borrowed:
    """Loss from both sides grows from both. Where length grows in proportion, so does the whole."""
    line, boxes, groups = clusters.line, clusters.boxes, clusters.groups
    growth = np.zeros(len(line))
    if len(clusters):
        depths = forecast.mean(
            groups.rows, np.array([0.0, line.timeline.now + _AHEAD_YEARS])
        ).depth_mm
        growth[groups.rows] = depths[:, 1] - depths[:, 0]
    fastest, inside = groups.first_by(-growth.round(9), -line.depth_mm), is_inside(line)
    both = np.add(*(groups.reduce(np.maximum, growth * side) for side in (inside, ~inside)))
    depth_gain = np.where(clusters.through, np.fmax(both / np.fmax(growth[fastest], 1e-9), 1), 1)
    length_gain = np.ones(len(clusters))
    if settings.growth in PROPORTIONAL:
        length_gain = boxes.length_mm / line.length_mm[fastest]
    return Borrowed(
        model=forecast,
        source=fastest,
        depth_offset_mm=boxes.depth_mm - depth_gain * line.depth_mm[fastest],
        depth_gain=depth_gain,
        length_offset_mm=boxes.length_mm - length_gain * line.length_mm[fastest],
        length_gain=length_gain,
        depth_sd_mm=boxes.depth_sd_mm,
        length_sd_mm=boxes.length_sd_mm,
    )
