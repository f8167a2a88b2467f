"""Reading large listings: the synthetic line, repeated end to end, as xlsx and as CSV."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from engine.readers.demo import synthetic_listing

_READ = """
import sys, time
from engine.readers.listing import read_listing
wall, cpu = time.perf_counter(), time.process_time()
rows = sum(read_listing(sys.argv[1]).counts().values())
print(rows, time.perf_counter() - wall, time.process_time() - cpu)
"""


def long_listing(rows):
    one = synthetic_listing(20_000)
    span = np.ceil(one["Log distance [m]"].max()) + 11
    parts = (
        one.assign(
            **{"Log distance [m]": (one["Log distance [m]"] + n * span).round(3)},
            Joint=one["Joint"] + n * 200_000,
            Latitude=(one["Latitude"] + n * 0.9137).round(7),
            Longitude=(one["Longitude"] + n * 1.8311).round(7),
        )
        for n in range(rows // len(one) + 1)
    )
    return pd.concat(parts).iloc[:rows]


def write_xlsx(table, path):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Tally")
    sheet.append(list(table.columns))
    for row in table.astype(object).where(table.notna(), None).itertuples(index=False):
        sheet.append(row)
    book.save(path)


def timed(path, rows, target=""):
    """In a fresh process, after its imports."""
    done = subprocess.run(
        [sys.executable, "-c", _READ, path],
        cwd=Path(__file__).parents[2],
        check=True,
        capture_output=True,
        text=True,
    )
    found, wall, cpu = map(float, done.stdout.split())
    assert found == rows
    print(
        f"{path.suffix[1:]}, {rows:>9,} rows, {path.stat().st_size / 1e6:4.0f} MB: {wall:5.2f} s "
        f"({cpu:.2f} s of CPU, {cpu / rows * 1e6:.1f} us a row){target}"
    )


def main(data):
    table = long_listing(2_000_000)
    with tempfile.TemporaryDirectory() as folder:
        for rows in (25_000, 100_000):
            write_xlsx(table.iloc[:rows], path := Path(folder, "line.xlsx"))
            timed(path, rows, "; target 5 s" * (rows == 100_000))
        for rows in (500_000, 1_000_000, 2_000_000):
            table.iloc[:rows].to_csv(path := Path(folder, "line.csv"), index=False)
            timed(path, rows, "; target 15 s" * (rows == 2_000_000))
