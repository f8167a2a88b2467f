"""A model as an Abaqus or CalculiX deck, and its results as VTK, for an independent check."""

import base64
from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.fem.material import POISSON
from engine.fem.mesh import Mesh
from engine.fem.model import Model
from engine.fem.path import State
from engine.model.arrays import Ints

_VTK_HEXAHEDRON = 12


def deck(model: Model, top_mpa: float, watched: tuple[int, int]) -> str:
    """The pressure rises to `top_mpa`, or until it finds no equilibrium. A ligament is printed."""
    return "\n".join([*_definitions(model, watched), *_steps(model, top_mpa), ""])


def _set(kind: str, name: str, members: Ints) -> Iterator[str]:
    yield f"*{kind},{kind}={name}"
    for at in range(0, len(members), 12):
        yield ",".join(map(str, members[at : at + 12] + 1))


def _definitions(model: Model, watched: tuple[int, int]) -> Iterator[str]:
    mesh, material = model.mesh, model.material
    yield "*HEADING\nwallwise Level 3: pressure to plastic instability"
    yield "** Units: mm, N, MPa. The pipe's axis is z. Total time is the pressure in MPa"
    yield "** plus 1, for the step of the added loads." if model.has_added_loads else "** itself."
    yield "** It is meant to end with too small an increment, at the instability pressure."
    yield f"** The true tensile strength is {material.true_tensile_mpa:.2f} MPa."
    yield "*NODE,NSET=NALL"
    for number, (x, y, z) in enumerate(mesh.nodes.tolist(), 1):
        yield f"{number},{x:.6f},{y:.6f},{z:.6f}"
    yield "*ELEMENT,TYPE=C3D8I,ELSET=EALL"
    for number, nodes in enumerate((mesh.elements + 1).tolist(), 1):
        yield ",".join(map(str, (number, *nodes)))
    ligament = mesh.numbers[watched]
    yield from _set("ELSET", "BORE", mesh.bore_elements)
    yield from _set("ELSET", "CAP", mesh.end_elements)
    yield from _set(
        "ELSET", "LIGAMENT", np.flatnonzero(np.isin(mesh.elements, ligament).any(axis=1))
    )
    yield from _set("NSET", "PROBE", ligament)
    for axis, name in enumerate("XYZ"):
        yield from _set("NSET", f"HELD{name}", np.flatnonzero(model.held[:, axis]))
    yield "*BOUNDARY\nHELDX,1,1\nHELDY,2,2\nHELDZ,3,3"
    yield f"*MATERIAL,NAME=STEEL\n*ELASTIC\n{material.modulus_mpa:.1f},{POISSON}\n*PLASTIC"
    for stress, strain in zip(material.stress_mpa, material.plastic_strain, strict=True):
        yield f"{stress:.4f},{strain:.7f}"
    yield "*SOLID SECTION,ELSET=EALL,MATERIAL=STEEL"


def _steps(model: Model, top_mpa: float) -> Iterator[str]:
    mesh = model.mesh
    if model.has_added_loads:
        yield "*STEP,NLGEOM,INC=300\n*STATIC\n0.5,1.0,0.001,0.5"
        yield "*BOUNDARY" if model.restrained else "*CLOAD"
        direction, values = (
            ("3,3", model.added_motion) if model.restrained else ("3", model.added_forces)
        )
        for node in mesh.numbers[-1].ravel():
            yield f"{node + 1},{direction},{values[node]:.8e}"
        yield "*END STEP"
    bore, outside = mesh.inner_mm[-1, 0] ** 2, mesh.outer_mm[-1, 0] ** 2
    for start, end, increment in ((0.0, 0.6, 0.15), (0.6, 0.8, 0.04), (0.8, 1.0, 0.015)):
        times = np.array([increment, end - start, 3e-4, increment]) * top_mpa
        yield "*STEP,NLGEOM,INC=300\n*STATIC\n" + ",".join(f"{time:.6f}" for time in times)
        yield f"*DLOAD\nBORE,P6,{end * top_mpa:.6f}"
        if not model.restrained:
            yield f"CAP,P2,{-end * top_mpa * bore / (outside - bore):.6f}"
        yield "*NODE PRINT,NSET=PROBE\nU\n*EL PRINT,ELSET=LIGAMENT\nS,PEEQ\n*END STEP"


def vtk(mesh: Mesh, state: State) -> str:
    """An unstructured grid (.vtu) of one state, on the undeformed mesh."""
    count = len(mesh.elements)

    def at_nodes(by_ligament: Any) -> Any:
        return np.repeat(by_ligament, mesh.layers + 1)

    groups = {
        "PointData": {
            "displacement_mm": state.displacement_mm,
            "wall_mm": at_nodes(mesh.thickness_mm),
            "ligament_von_mises_mpa": at_nodes(state.ligament_mpa),
        },
        "CellData": {
            "stress_mpa": state.stress_mpa,
            "von_mises_mpa": state.mises_mpa,
            "plastic_strain": state.plastic_strain,
        },
        "Points": {"place_mm": mesh.nodes},
        "Cells": {
            "connectivity": mesh.elements.ravel(),
            "offsets": 8 * np.arange(1, count + 1),
            "types": np.full(count, _VTK_HEXAHEDRON, np.uint8),
        },
    }
    lines = [
        '<?xml version="1.0"?>',
        '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian">',
        "<UnstructuredGrid>",
        f"<FieldData>{_array('pressure_mpa', np.array([state.pressure_mpa]))}</FieldData>",
        f'<Piece NumberOfPoints="{len(mesh.nodes)}" NumberOfCells="{count}">',
    ]
    for group, arrays in groups.items():
        lines += [f"<{group}>", *(_array(*named) for named in arrays.items()), f"</{group}>"]
    return "\n".join([*lines, "</Piece>", "</UnstructuredGrid>", "</VTKFile>", ""])


def _array(name: str, values: Any) -> str:
    kind, stored = {"f": ("Float32", "<f4"), "i": ("Int32", "<i4"), "u": ("UInt8", "u1")}[
        values.dtype.kind
    ]
    raw = values.astype(stored).tobytes()
    text = base64.b64encode(len(raw).to_bytes(4, "little") + raw).decode()
    components = f' NumberOfComponents="{values.shape[1]}"' if values.ndim > 1 else ""
    return (
        f'<DataArray type="{kind}" Name="{name}"{components} NumberOfTuples="{len(values)}" '
        f'format="binary">{text}</DataArray>'
    )
