"""Meshes of synthetic shapes."""

import math

import numpy as np
import pytest

from engine.fem import _element
from engine.fem.meshing import mesh_flaw
from engine.fem.surface import Remark, surface_of
from engine.model.errors import InputError
from engine.model.flaw import Flaw, Pit, Readings, RiverBottom
from engine.model.grid import Grid

OD, WALL = 508.0, 9.5
CIRCLE = math.pi * OD


def meshed(shape, inside=False, **options):
    flaw = Flaw(shape=shape, od_mm=OD, wall_mm=WALL, inside=inside)
    return mesh_flaw(surface_of(flaw), OD, WALL, **options)


def grid(depth, pitch):
    along, around = (pitch * np.arange(size) for size in depth.shape)
    return Grid(along, around, WALL - depth)


def bowl(size, pitch):
    z = pitch * np.arange(size)
    return 5 * np.exp(-(((z[:, None] - 0.6 * z[-1]) / 60) ** 2) - ((z - 0.3 * z[-1]) / 30) ** 2)


def ring():
    angle = np.arange(48) * 2 * math.pi / 48
    return grid(np.outer([0, 0.5, 1, 0.7, 0], 3 + np.cos(3 * angle + 1)), CIRCLE / 48)


def lost_volume(mesh):
    angle, depth = mesh.angle, WALL - mesh.thickness_mm
    if not mesh.half:
        angle, depth = np.append(angle, angle[0] + 2 * math.pi), np.hstack([depth, depth[:, :1]])
    volume = np.trapezoid(np.trapezoid(depth, angle * OD / 2), mesh.axial_mm)
    return volume * 2 ** (mesh.half + mesh.mirrored)


SHAPES = {
    "deep": ((Pit(9, 100, 50),), 9),
    "long": ((Pit(5, 12_000, 100),), 5),
    "slit": ((Pit(5, 200, 0.2),), 5),
    "all round": ((Pit(6, 40, 5000),), 6),
    "nearly all round": ((Pit(6, 40, CIRCLE - 8),), 6),
    "no depth": ((Pit(0, 40, 40),), 0),
    "both sides": ((Pit(3, 80, 40), Pit(2, 50, 50, 10, 5, inside=True)), 5),
    "opposite": ((Pit(3, 80, 40), Pit(2, 50, 50, 10, CIRCLE / 2 + 5)), 3),
    "steps": (RiverBottom(np.array([0, 0, 100, 100, 300.0]), np.array([0, 6, 6, 3, 3.0])), 6),
    "two by two": (grid(np.array([[4.0, 3], [0, 2]]), 50), 4),
    "one line": (grid(np.array([[0.0, 2, 5, 1]]).T, 30), 5),
    "thicker than the wall": (grid(np.full((4, 4), -0.2), 30), 0),
    "ring": (ring(), (WALL - ring().thickness_mm).max()),
}


@pytest.mark.parametrize(("shape", "depth"), SHAPES.values(), ids=SHAPES)
@pytest.mark.parametrize("options", [{}, {"coarse": True}, {"halvings": 1}], ids=str)
def test_mesh_is_sound_and_has_the_deepest_point(shape, depth, options):
    mesh = meshed(shape, **options).mesh
    assert mesh.thickness_mm.min() == pytest.approx(WALL - depth)
    assert mesh.thickness_mm[-1] == pytest.approx(WALL)
    assert mesh.layers >= 3
    assert np.diff(mesh.axial_mm).min() > 0.05 and np.diff(mesh.angle).min() > 0.05 / OD
    assert (
        np.linalg.det(_element._shape_gradients(np.zeros((1, 3))) @ mesh.nodes[mesh.elements]).min()
        > 0
    )
    turn = np.ptp(mesh.angle)
    assert turn == pytest.approx(math.pi) if mesh.half else 0 < 2 * math.pi - turn < 0.4


def test_symmetry_is_used_only_where_it_exists():
    pairs = {(0, 60): (True, True), (60, 0): (True, True), (60, 60): (False, False)}
    for (start, centre), expected in pairs.items():
        mesh = meshed((Pit(4, 40, 30), Pit(4, 40, 30, start, centre))).mesh
        assert (mesh.half, mesh.mirrored) == expected
    mesh = meshed((Pit(4, 40, 30), Pit(3, 40, 30, 60))).mesh
    assert (mesh.half, mesh.mirrored) == (True, False)


def test_box_loses_the_metal_of_its_rounded_shape():
    # A parabolic edge of run d leaves a third of d × d standing.
    expected = 5 * (200 - 2 * 5 / 3) * (80 - 2 * 5 / 3)
    assert lost_volume(meshed((Pit(5, 200, 80),)).mesh) == pytest.approx(expected, rel=0.01)


def test_inside_loss_moves_the_bore_alone():
    mesh = meshed(grid(bowl(20, 15), 15), inside=True).mesh
    assert mesh.outer_mm == pytest.approx(OD / 2)
    assert mesh.inner_mm.max() > OD / 2 - WALL + 4


def test_fine_scan_is_coarsened_without_losing_its_deepest_point_or_its_metal():
    depth = bowl(1000, 0.5) + np.random.default_rng(0).uniform(0, 0.02, (1000, 1000))
    depth[123, 777] = 7.0
    found = meshed(grid(depth, 0.5))
    mesh = found.mesh
    assert len(mesh.elements) < 12_000
    along, around = mesh.thinnest
    assert mesh.thickness_mm.min() == pytest.approx(WALL - 7)
    place = mesh.axial_mm[along], found.origin_mm + mesh.angle[around] * OD / 2
    assert place == pytest.approx((61.5, 388.5))
    assert 0.97 < lost_volume(mesh) / (depth.sum() * 0.25) < 1.15


def test_narrow_groove_beside_a_deeper_pit_keeps_its_depth():
    depth = np.zeros((300, 300))
    depth[20:280, 140:143], depth[50:53, 20:23] = 5.5, 6.5
    found = meshed(grid(depth, 1.0))
    mesh = found.mesh
    assert Remark.SHARP in found.remarks
    along_groove = mesh.thickness_mm[(mesh.axial_mm > 30) & (mesh.axial_mm < 270)].min(axis=1)
    assert along_groove.max() == pytest.approx(WALL - 5.5, abs=0.1)


def test_gaps_are_filled_on_the_deep_side_and_remarked():
    depth = np.array([[0, 0, 0, 0.0], [0, 4, 0, 0], [0, np.nan, 0, 0], [0, 5, 0, 0], [0, 0, 0, 0]])
    surface = surface_of(Flaw(shape=grid(depth, 20), od_mm=OD, wall_mm=WALL))
    assert surface.depth_mm[3, 2] == pytest.approx(4.5)
    assert surface.remarks == {Remark.GAPS, Remark.GAP_IN_FLAW}


def test_halving_halves_the_elements_at_the_flaw():
    normal, fine = (meshed((Pit(4, 100, 60),), halvings=n) for n in (0, 1))
    sizes = [np.diff(m.mesh.axial_mm[m.flaw_stations[0]]) for m in (normal, fine)]
    assert sizes[1] == pytest.approx(np.repeat(sizes[0], 2) / 2)
    assert fine.mesh.layers == 6


@pytest.mark.parametrize(
    ("shape", "words"),
    [(Readings(np.ones(20)), "no places"), (grid(np.ones((3, 50)), 100), "Check the spacing")],
)
def test_what_has_no_shape_is_refused(shape, words):
    with pytest.raises(InputError, match=words):
        meshed(shape)
