"""A tensile test's curve, from a file or from pasted text: a column of strain and one of stress."""

import re
from pathlib import Path

import numpy as np

from engine.model.arrays import Floats
from engine.model.errors import InputError
from engine.model.grid_source import column_letters
from engine.model.level3 import TensileTest
from engine.model.progress import silent
from engine.model.units import Quantity, unit_factor
from engine.readers._scan_cells import NUMBER, TEXT, Sheet, text_sheet
from engine.readers._scan_file import has_numbers, open_sheet

__all__ = ["read_tensile_test", "tensile_test_from_text"]

_FEWEST_POINTS, _MOST_POINTS = 5, 2000
_TENSILE_MPA = (250.0, 1300.0)
_CURE = "Give two columns, headed as 'Strain (%)' and 'Stress (MPa)'."
_NAMES = {"strain": r"strain|elongation|ε", "stress": r"stress|σ"}


def read_tensile_test(path: str | Path, sheet: str | None = None) -> TensileTest:
    """Engineering values, unless the headers say 'true'."""
    cells, _, _, notes = open_sheet(Path(path), sheet, has_numbers, silent)
    return _test(cells, list(notes))


def tensile_test_from_text(text: str) -> TensileTest:
    if not text.strip():
        raise InputError(f"There is nothing to paste. {_CURE}")
    return _test(text_sheet("The pasted test", "\n".join(text.splitlines())), [])


def _test(cells: Sheet, notes: list[str]) -> TensileTest:
    is_number = cells.kinds == NUMBER
    filled = np.flatnonzero(is_number.sum(axis=0) >= _FEWEST_POINTS)
    paired = is_number[:, filled].sum(axis=1) >= 2
    if paired.sum() < _FEWEST_POINTS:
        raise cells.refusal(f"a curve needs {_FEWEST_POINTS} points or more. {_CURE}")
    first = int(paired.argmax())
    above = np.arange(max(first - 2, 0), first)
    headers = {int(c): " ".join(cells.line(above, c)).lower() for c in filled}
    columns = _columns(cells, headers, notes)
    rows = np.arange(first, np.flatnonzero(paired)[-1] + 1)
    whole = is_number[rows][:, columns]
    stray = (whole.any(axis=1) | (cells.kinds[rows][:, columns] == TEXT).any(axis=1)) & ~whole.all(
        axis=1
    )
    if stray.any():
        row = int(rows[stray][0])
        bad = next(column for column in columns if not is_number[row, column])
        raise cells.refusal(
            f"cell {cells.cell(row, bad)} is no number. Fill it in, or delete the row."
        )
    for row in (rows[0] - 1, rows[-1] + 1):
        if 0 <= row < len(is_number) and is_number[row, columns].any():
            notes.append(f"Row {row + 1} of the tensile test has only one number, and is left out.")
    rows = rows[whole.all(axis=1)]
    (strain, strain_unit), (stress, stress_unit) = (
        cells.readings(rows, np.array([c])) for c in columns
    )
    strain_header, stress_header = (headers[column] for column in columns)
    strain = _strain(cells, strain.ravel(), f"{strain_header} {strain_unit}", notes)
    stress = _stress(cells, stress.ravel(), f"{stress_header} {stress_unit}", notes)
    if "plastic" in strain_header:
        raise cells.refusal("its strain is plastic strain. Give the total strain.")
    if "true" in strain_header:
        strain = np.expm1(strain)
    if "true" in stress_header:
        stress = stress / (1 + strain)
    if not re.search(r"true|eng|nominal", stress_header):
        notes.append("The tensile test is in engineering stress and strain.")
    peak = int(stress.argmax())
    back = np.flatnonzero(np.maximum.accumulate(strain)[: peak + 1] - strain[: peak + 1] > 0.002)
    if len(back):
        raise cells.refusal(
            f"cell {cells.cell(rows[back[0]], columns[0])} is less than a strain above it. "
            "Give one test, in its own order."
        )
    if not _TENSILE_MPA[0] <= stress[peak] <= _TENSILE_MPA[1]:
        raise cells.refusal(
            f"a tensile strength of {stress[peak]:.4g} MPa is not that of a pipe steel. "
            "Check the unit in the header."
        )
    if peak == len(stress) - 1:
        notes.append("The tensile test's last point is its tensile strength.")
    kept = np.union1d(np.linspace(0, len(rows) - 1, _MOST_POINTS).round().astype(int), [peak])
    return TensileTest(
        tuple(strain[kept].tolist()), tuple(stress[kept].tolist()), cells.name, tuple(notes)
    )


def _columns(cells: Sheet, headers: dict[int, str], notes: list[str]) -> list[int]:
    """Of strain and of stress."""
    named = [
        [c for c, text in headers.items() if re.search(name, text)] for name in _NAMES.values()
    ]
    named = [[c for c in found if "true" not in headers[c]] or found for found in named]
    if all(len(found) == 1 for found in named) and named[0] != named[1]:
        return [found[0] for found in named]
    if len(headers) != 2 or re.search(
        r"load|force|extension|displacement", " ".join(headers.values())
    ):
        raise cells.refusal(f"it is not clear which columns hold strain and stress. {_CURE}")
    columns = sorted(headers, key=lambda column: np.nanmax(cells.numbers[:, column]))
    notes.append(
        "The tensile test has strain in column {} and stress in {}.".format(
            *map(column_letters, columns)
        )
    )
    return columns


def _strain(cells: Sheet, values: Floats, header: str, notes: list[str]) -> Floats:
    if re.search(r"%|percent|pct", header):
        values = values / 100
    elif re.search(r"micro|[µμ]", header):
        values = values / 1e6
    elif not re.search(r"mm/mm|in/in|m/m|[(\[]-[)\]]", header):
        is_percent = values.max() > 1
        notes.append(
            f"The tensile test's strain is {'in percent' if is_percent else 'a fraction'}."
        )
        values = values / 100 if is_percent else values
    if values.min() < -0.002 or values.max() > 1:
        raise cells.refusal(
            f"its strain runs from {100 * values.min():.4g} to {100 * values.max():.4g} %, "
            "which no tensile test does. Check the unit in the header."
        )
    return values


def _stress(cells: Sheet, values: Floats, header: str, notes: list[str]) -> Floats:
    for word in re.findall(r"[a-z]+(?:/[a-z]+[2²])?", header):
        if factor := unit_factor(word, Quantity.STRESS):
            return values * factor
    for unit in ("MPa", "ksi", "psi"):
        stress = values * (unit_factor(unit, Quantity.STRESS) or 0.0)
        if _TENSILE_MPA[0] <= stress.max() <= _TENSILE_MPA[1]:
            notes.append(f"The tensile test's stress is in {unit}.")
            return stress
    raise cells.refusal(f"a greatest stress of {values.max():.4g} fits no unit. {_CURE}")
