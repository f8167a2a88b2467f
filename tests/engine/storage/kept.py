"""Remake this format's kept project and the record of its shape:

    python -m tests.engine.storage.kept

Run it when FORMAT has been raised. The files of a format that was released must never change.
"""

import dataclasses
import datetime
import enum
import json
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Union

import numpy as np
import pandas as pd
from PIL import Image

from engine.assessment import assess
from engine.model.dossier import Note, Stamp, Subject
from engine.model.flaw_settings import FlawSettings
from engine.model.grid import Correction, Grid, Scan
from engine.model.letterhead import Letterhead, Paper
from engine.model.manual import ManualAssessment
from engine.model.planning import (
    AdoptedPlan,
    Place,
    Planning,
    PlanSettings,
    Replacement,
    Scenario,
    Stretch,
    Why,
)
from engine.model.pressure_profile import PressureProfile
from engine.model.project import Action, Decision
from engine.model.records import Measurement, Records
from engine.model.rules import rule_set
from engine.model.setting import SettingGroup
from engine.model.settings import Settings
from engine.model.units import Depth
from engine.storage import audit, notes
from engine.storage._hints import blank_table, is_a, members, parts
from engine.storage.manifest import FORMAT
from engine.storage.outcomes import new_revision, outcomes_of
from engine.storage.project_file import Saved, save_project
from tests.helpers import PIPE, project_of

FOLDER = Path(__file__).parent / "formats"
DEFECTS = ((30, 50), (70, 300), (20, 40), (45, 600), (25, 80))
PDF = b"%PDF-1.7 synthetic"
_DAY = datetime.date(2021, 5, 4)


def shape():
    """A line for each stored member, with its type."""
    lines, waiting, seen = [], [Saved], {Saved}

    def text(hint):
        kind, arguments = parts(hint)
        if kind is Union:
            return " | ".join(sorted(map(text, arguments)))
        is_ours = dataclasses.is_dataclass(kind) or is_a(kind, (SettingGroup, enum.Enum))
        if is_ours and kind not in seen:
            seen.add(kind)
            waiting.append(kind)
        name = getattr(kind, "__name__", "..." if kind is ... else repr(kind))
        is_plain = kind is np.ndarray or not arguments
        return name if is_plain else f"{name}[{', '.join(map(text, arguments))}]"

    for owner in waiting:
        if is_a(owner, enum.Enum):
            lines += [f"{owner.__name__} = {member.value}" for member in owner]
            continue
        for name, hint in members(owner).items():
            lines.append(f"{owner.__name__}.{name}: {text(hint)}")
            choices = getattr(getattr(owner, "declared", {}).get(name), "choices", ())
            lines += [f"{owner.__name__}.{name} = {choice}" for choice in choices]
            if (blank := blank_table(owner, name)) is not None:
                lines += [f"{owner.__name__}.{name}[{c}]: {t}" for c, t in blank.dtypes.items()]
    return sorted(lines)


def contents(value, place=""):
    """Every value by its path, found without the codec."""
    if isinstance(value, pd.DataFrame):
        inner = {name: column.tolist() for name, column in value.items()}
    elif isinstance(value, SettingGroup):
        inner = value.given
    elif dataclasses.is_dataclass(value):
        inner = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    elif isinstance(value, tuple):
        inner = dict(enumerate(value))
    else:
        plain = value.tolist() if isinstance(value, np.ndarray) else value
        return {place: value.hex() if isinstance(value, bytes) else str(plain)}
    # The trail, the revisions and the results repeat much, so one line stands for each part.
    if place.endswith((".inputs", ".defaults", ".changes", ".values")):
        return {place: f"{len(inner)} parts" if isinstance(value, tuple) else "a project"}
    return {
        k: v for key, item in inner.items() for k, v in contents(item, f"{place}.{key}").items()
    }


def _synthetic():
    stamp = replace(Stamp.now(), who="inspector")
    line = project_of(
        *DEFECTS, run={"synthetic": True, "sha256": "5" * 64}, built=datetime.date(1980, 1, 1)
    )
    ids = line.run.anomalies["id"].tolist()
    wall = np.array([[10, 9.5, 10], [9, 6.5, np.nan], [9.5, 7, 9], [10, 1, 10], [10, 10, 10]])
    grid = Grid(
        25.0 * np.arange(5), 25.0 * np.arange(3), wall, file_name="grid.csv", synthetic=True
    )
    pit = FlawSettings(depth=Depth(40.0, True), length_mm=200.0)
    scan = Scan(grid, corrections=(Correction(3, 1, None, "A lamination's echo"),))
    project = audit.started(line, stamp)
    found = Measurement(anomaly_id=ids[4], date=_DAY, depth_mm=2.0, length_mm=70.0)
    edited = replace(
        project,
        code=rule_set("49-cfr-195"),
        pressure_profile=PressureProfile("profile.csv", (0.0, 600.0), (9.0, 8.5)),
        decisions=(Decision(ids[3], Action.MOVE, _DAY, 2022), Decision(ids[2], Action.DONE, _DAY)),
        records=Records((found,)),
        manual=(
            ManualAssessment(1, "Pit", Settings(**PIPE), pit),
            ManualAssessment(2, "Grid", Settings(**PIPE), FlawSettings(shape="grid"), scan=scan),
        ),
        letterhead=Letterhead(company="Трубопровод 管道", paper=Paper.LETTER),
        planning=Planning(
            PlanSettings(currency="EUR", dig_cost=9e4, yearly_digs=4),
            (Stretch(0.0, 250.0, "A", "River", 2e5),),
            (Place("School", distance_m=400.0, offset_m=30.0),),
            (Replacement(480.0, 520.0, 2030),),
            (Scenario("Fast", rate_pct=150.0),),
            AdoptedPlan(_DAY, line.run.date, (ids[0],), (1,), (Why.RISK,), 7),
        ),
    )
    with tempfile.TemporaryDirectory() as folder:
        Image.new("RGB", (2, 2), "brown").save(Path(folder, "pit.png"))
        photo = notes.read_photo(Path(folder, "pit.png"), Subject(manual_id=1), stamp, "Blasted")
    for item in (photo, Note("=1+1", stamp, Subject(ids[1]))):
        edited = notes.with_item(edited, None, item)
    project = audit.recorded(project, edited, "Work in the ditch", stamp, "Synthetic")
    for of in (assess(project), project.manual[0]):
        project = audit.with_revision(project, new_revision(project, "Report", PDF, of, stamp))
    return Saved(project, stamp, outcomes_of(project))


def main():
    FOLDER.mkdir(exist_ok=True)
    saved, stem = _synthetic(), FOLDER / f"synthetic-{FORMAT}"
    save_project(
        saved.project, stem.with_suffix(".wallwise"), outcomes=saved.outcomes, stamp=saved.stamp
    )
    texts = {
        stem.with_suffix(".json"): json.dumps(contents(saved), ensure_ascii=False, indent=0),
        FOLDER / f"shape-{FORMAT}.txt": "\n".join(shape()),
    }
    for path, text in texts.items():
        path.write_text(text + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
