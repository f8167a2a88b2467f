"""Synthetic scans of a 500 x 10 mm pipe, on which flaws interact within 141 mm along it."""

import numpy as np
import pytest

from engine.model.grid import Grid
from engine.strength.extract import findings, river_bottom, separate_flaws


def scan(*boxes, shape=(100, 60), pitch=10.0, wraps=False, noise=0.0):
    wall = 10 + np.random.default_rng(1).normal(0, noise, shape)
    for along, around, thickness in boxes:
        wall[along, around] = thickness
    return Grid(pitch * np.arange(shape[0]), pitch * np.arange(shape[1]), wall, wraps)


def kinds(grid):
    return {finding.kind: finding for finding in findings(grid, 500, 10)}


def test_the_river_bottom_follows_the_least_reading():
    grid = scan((0, 2, 7), (1, slice(None), np.nan), (2, 1, 5), shape=(3, 4))
    assert river_bottom(grid).tolist() == [2, -1, 1]


@pytest.mark.parametrize("start, count", [(30, 1), (32, 2)])
def test_flaws_part_beyond_the_interaction_distance(start, count):
    grid = scan((slice(10, 15), slice(5, 8), 7), (slice(start, start + 5), slice(5, 8), 5))
    areas = separate_flaws(grid, 500, 10)
    assert [area.thinnest_mm for area in areas] == [5, 7][:count]
    assert (areas[0].length_mm, areas[0].width_mm) == (60 if count == 2 else 260, 40)
    assert all("wide" in kinds(area.grid) for area in areas)


def test_a_flaw_across_the_seam_is_one():
    grid = scan((slice(10, 15), [155, 156, 0, 1], 6), shape=(40, 157), wraps=True)
    (area,) = separate_flaws(grid, 500, 10)
    assert area.width_mm == 50 and (area.grid.thickness_mm == 6).sum() == 20
    assert (np.diff(area.grid.circumferential_mm) == 10).all()


def test_noise_makes_few_flaws_and_loses_no_pit():
    grid = scan((200, 200, 4), shape=(400, 400), pitch=50, noise=0.6)
    areas = separate_flaws(grid, 500, 10)
    assert len(areas) <= 20 and min(area.thinnest_mm for area in areas) == 4


def test_findings():
    pit = (slice(10, 20), slice(5, 9), 7)
    assert set(kinds(scan(pit))) == {"fine", "wide"}
    assert kinds(scan(pit, (50, 30, 14)))["spikes"].cells.tolist() == [[50, 30]]
    assert kinds(scan(pit, (12, 6, 6), (13, 6, np.nan)))["gap-at-thinnest"].in_doubt
    assert "1 of 6,000" in kinds(scan(pit, (70, 6, np.nan)))["gaps"].words()
    assert kinds(scan((slice(0, 9), 5, 7)))["narrow"].in_doubt
    assert kinds(scan((slice(4, 6), 5, 5), pitch=50))["coarse"].in_doubt
    assert kinds(scan((slice(None), slice(None), 14)))["level"].in_doubt


def test_the_three_spikes_of_the_measured_map(data):
    from engine.readers.grid import GridOptions, read_grid

    grid = read_grid(data / "burst/ts02-map.csv", None, GridOptions(wall_mm=6))
    (spikes,) = (finding for finding in findings(grid, 457, 6) if finding.kind == "spikes")
    read = grid.thickness_mm[tuple(spikes.cells.T)]
    assert (len(read), read.min(), read.max()) == (3, 8.39, 8.76)
