"""Level 3 against CalculiX, side by side. Put `ccx` on the path, or name it in WALLWISE_CCX."""

import gzip
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from engine.fem._compile import core_count
from engine.fem.criteria import failure
from engine.fem.meshing import flawless_mesh
from engine.fem.model import Model
from engine.fem.path import follow
from engine.model.level3 import Level3
from engine.reports.level3 import write_deck
from engine.studies.level3 import assess_level3
from tests.validation import calculix, level3

_PIPE = "--spacing 10 --axial columns --od 502 --wall 14.2 --loss 0.77 --smys 360 --smts 490"


def main(data):
    model = level3.x52_reference_model(data)
    follow(Model(flawless_mesh(502, 13.43), model.material))  # The kernels are compiled once.
    _command(data)
    deck = gzip.decompress((data / "grids" / "x52-20in.inp.gz").read_bytes()).decode()
    for cores in sorted({1, core_count()}):
        start = time.perf_counter()
        found, seconds = failure(follow(model, cores=cores)), time.perf_counter() - start
        print(
            f"x52-20in's own mesh, {cores} cores: {seconds:.1f} s; instability "
            f"{found.instability_mpa:.2f} MPa, ligament {found.ligament_mpa:.2f} MPa",
            flush=True,
        )
        if calculix.PROGRAM:
            peer = calculix.run(deck, cores)
            print(
                f"  CalculiX: {peer.seconds:.1f} s, {peer.seconds / seconds:.1f} times as long "
                f"(target 5); instability {peer.last_mpa:.2f} MPa"
            )
    if calculix.PROGRAM:
        _exported_decks()
    else:
        print("CalculiX was not found, so nothing is compared.")


def _command(data):
    grid, root = data / "grids" / "x52-20in.csv", Path(__file__).parents[2]
    command = [sys.executable, root / "main.py", "grid", grid, *_PIPE.split(), "--level", "3"]
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    if hasattr(os, "wait4"):
        _, status, usage = os.wait4(child.pid, 0)
        memory = f", {usage.ru_maxrss / 1024:.0f} MB"
    else:
        status, memory = child.wait(), ""
    assert status == 0
    print(f"wallwise grid --level 3: {time.perf_counter() - start:.1f} s{memory} (30 s, 2 GB)")


def _exported_decks():
    for name, (flaw, settings) in level3.SYNTHETIC.items():
        result = assess_level3(flaw, Level3(settings))
        model = result.run.analysis.model
        with tempfile.TemporaryDirectory() as folder:
            write_deck(result, path := Path(folder, "model.inp"))
            peer = calculix.run(path.read_text(), core_count(), model.has_added_loads)
        ligament = calculix.ligament_mpa(peer, model, result.failure.station)
        print(
            f"{name}: instability {result.instability_mpa:.2f} MPa (CalculiX {peer.last_mpa:.2f}), "
            f"ligament {result.ligament_mpa:.2f} MPa ({ligament:.2f})",
            flush=True,
        )
