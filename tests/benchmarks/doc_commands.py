"""Runs each wallwise command and each Python example of the README and the manual.

The files that they name are synthetic. What starts the window, the tests, a benchmark or a build is
listed, and not run from here.
"""

import contextlib
import datetime
import io
import shlex
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import pandas as pd
from PIL import Image

from engine.inspection.simulate import TOOLS, simulate
from engine.model.flaw_settings import FlawSettings
from engine.model.manual import ManualAssessment
from engine.model.project import Project
from engine.model.settings import Settings
from engine.model.units import Depth
from engine.readers.listing import read_listing
from engine.storage.project_file import save_project
from tests.doc_commands import blocks, commands
from tests.helpers import PIPE
from tests.ui import samples
from ui.cli import run_command

_DATES = ("2007-06-19", "2015-05-06", "2022-02-23")


def table_of(run, **columns):
    table = pd.read_csv(samples.write_run(run, Path("run.csv")))
    return table.assign(**{"Grade": "X52", "MAOP [MPa]": 6.8}, **columns)


def write_files():
    days = map(datetime.date.fromisoformat, _DATES)
    tools = tuple(replace(tool, date=day) for tool, day in zip(TOOLS, days, strict=True))
    line = simulate(tools, joints=50, per_joint=1.5, seed=4)
    for run in line.runs:
        table_of(run, **{"OD [mm]": 508}).to_excel(f"{run.date.year}.xlsx", index=False)
    small = replace(line.project(), runs=line.runs[-1:])
    save_project(small, Path("line.wallwise"))

    stated = {"OD [in]": 24, "wall [mm]": 9.5, "RSTRENG burst [MPa]": 12.0}
    stated["Inspection date"] = _DATES[-1]
    table = table_of(simulate(tools[-1:], joints=250, per_joint=12, seed=4).runs[0], **stated)
    loss = table[table["Depth [%]"].notna()][:530]  # Whichever row a page names is a defect.
    loss.to_excel("run.xlsx", sheet_name="2022", index=False)
    flaw = FlawSettings(depth=Depth(40, relative=True), length_mm=120)
    project = Project((read_listing("run.xlsx"),)).with_date(tools[-1].date)
    pit = ManualAssessment(1, "Pit", Settings(**PIPE), flaw)
    save_project(project.with_manual(pit), Path("P.wallwise"))
    run_command(["project", "issue", "P.wallwise", "--manual", "Pit", "--out", "first.pdf"])

    wall = pd.DataFrame(samples.pitted_wall(7.9, 0.4, 9, 5))
    wall.to_excel("scan.xlsx", index=False, header=False)
    depths = (7.9 - wall).round(3)  # They suit whichever wall a page gives.
    depths.index, depths.columns = 10 * wall.index, 10 * wall.columns
    Path("scan.csv").write_text("Depth [mm]\n" + depths.rename_axis("Position [mm]").to_csv())
    samples.write_pressures(Path("scada.csv"), "Pressure")
    Path("river.csv").write_text(samples.RIVER)
    Path("case.toml").write_text(dict(blocks("toml")[:1])["commands.md"])
    houses = {"Name": ["Farm"], "Class": ["A"], "From [m]": [200], "To [m]": [450]}
    pd.DataFrame(houses).to_excel("houses.xlsx", index=False)
    Image.new("RGB", (120, 40), "navy").save("logo.png")


def ran(name, work):
    """It prints what the work said only if that failed."""
    said, began = io.StringIO(), time.process_time()
    with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
        status = work()
    print(f"{'FAILED' if status else 'ran':6} {time.process_time() - began:5.1f} s  {name}")
    print(said.getvalue()[-600:] * bool(status), end="", flush=True)
    return not status


def main(data):
    outcomes, names = [], {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_files()
        for command in commands():
            name, arguments = f"{command.page}: {shlex.join(command.words)}", command.arguments
            if arguments is None:
                print(f"{'listed':15} {name}")
            else:
                outcomes.append(ran(name, lambda arguments=arguments: run_command(arguments)))
        run_command(["demo", "--out", "wallwise-demo", "--no-report"])
        for page, code in blocks("python"):
            outcomes.append(ran(f"{page}: its Python", lambda code=code: exec(code, names)))
    print(f"{sum(outcomes)} of {len(outcomes)} ran")
    if not all(outcomes):
        sys.exit(1)
