"""Synthetic logs of pressure, as SCADA systems and spreadsheets write them."""

import numpy as np
import pandas as pd
import pytest

from engine.model.errors import InputError
from engine.readers.pressure_history import LogChoices, count_cycles, read_pressure_history

BAR = [40.5, 50.5, 60.5, 50.5] * 120 + [40.5]
TIMES = pd.date_range("2024-03-01", periods=len(BAR), freq="h")
ISO = [f"{time:%Y-%m-%d %H:%M},{bar}" for time, bar in zip(TIMES, BAR, strict=True)]


@pytest.fixture
def read(tmp_path):
    def read(lines, header="Time,Pressure (bar)", **choices):
        path = tmp_path / "log.csv"
        path.write_text("\n".join([header, *lines]), encoding="utf-8")
        return read_pressure_history(path, choices=LogChoices(**choices))

    return read


def assert_is_the_log(history):
    assert history.ranges_mpa == pytest.approx((2.0,)) and history.cycles == (120,)
    assert history.years == pytest.approx(20 / 365.25)


@pytest.mark.parametrize(
    "header, row",
    [
        ("Time,Pressure (bar)", "{t:%Y-%m-%dT%H:%M:%S}+01:00,{p}"),
        ("Export of PT-4\n\nDatum;Zeit;Druck [barg]", "{t:%d.%m.%Y};{t:%H:%M};{comma}"),
        ("Stamp,Flow,Discharge pressure\n,m3/h,bar", "{t:%m/%d/%y %I:%M %p},{n},{p}"),
        ("Date,PT101 bar,Quality", "{t:%d-%b-%Y %H:%M},{p},Good"),
        ("Time (h)\tPressure", "{n}\t{p} bar"),
    ],
)
def test_layouts(read, header, row):
    rows = enumerate(zip(TIMES, BAR, strict=True))
    lines = [row.format(t=t, p=p, n=n, comma=str(p).replace(".", ",")) for n, (t, p) in rows]
    assert_is_the_log(read(lines, header))


def test_a_workbook_with_the_newest_first(tmp_path):
    frame = pd.DataFrame({"Time": TIMES, "Pressure (kPa)": np.array(BAR) * 100})
    frame[::-1].to_excel(tmp_path / "log.xlsx", index=False)
    assert_is_the_log(read_pressure_history(tmp_path / "log.xlsx"))


def test_a_gap_is_reported_and_is_not_quiet_time(read):
    history = read(ISO[:100] + ISO[340:])
    assert history.years == pytest.approx(10 / 365.25) and history.cycles == (60,)
    assert "missing before row 102. These gaps, 10 days in all, are left" in history.findings[0]


def frozen(first, last):
    return [f"{line[:16]},40.5" if first <= n <= last else line for n, line in enumerate(ISO)]


def test_a_frozen_gauge_is_not_quiet_time(read):
    lines = frozen(100, 340)
    for history in (read(lines), read(lines[:150] + lines[200:])):
        assert history.years == pytest.approx(10 / 365.25) and history.cycles == (60,)
    assert "from row 102. That time, 10 days in all, is left out" in read(lines).findings[0]
    assert read(frozen(100, 120)).years == pytest.approx(20 / 365.25)
    with pytest.raises(InputError, match=r"log\.csv: the reading stands still from row 2"):
        read(frozen(0, len(ISO)))


def test_bad_cells_are_reported_and_a_spike_counts_unless_it_is_dropped(read):
    lines = [f"{time:%Y-%m-%d %H:%M},{50 + n % 2}" for n, time in enumerate(TIMES)]
    for row, value in ((10, "0"), (20, "Bad"), (30, "-9999")):
        lines[row - 2] = f"{lines[row - 2].split(',')[0]},{value}"
    found = " ".join(read(lines).findings)
    assert "counted: row 10" in found and "or pressure: row 20" in found
    assert "impossible pressure: row 30" in found
    assert read(lines).ranges_mpa[-1] == pytest.approx(5.1)
    assert read(lines, drop_spikes=True).ranges_mpa == pytest.approx((0.1,))


def test_what_is_left_open_is_asked(read):
    with pytest.raises(InputError, match=r"log\.csv: column 'Pressure' names no unit"):
        read(ISO, "Time,Pressure")
    with pytest.raises(InputError, match="cannot be a pressure in bar and psi"):
        read(ISO, unit="psi")
    two, header = [f"{line},3" for line in ISO], "Time,Discharge (bar),Suction (bar)"
    with pytest.raises(InputError, match="which column"):
        read(two, header)
    assert_is_the_log(read(two, header, column="discharge"))
    short = [f"{t:%d/%m/%Y %H:%M},{p}" for t, p in zip(TIMES[:97], BAR, strict=False)]
    with pytest.raises(InputError, match="day first or month first"):
        read(short)
    assert read(short, date_order="dmy").years == pytest.approx(4 / 365.25)


@pytest.mark.parametrize("series, cycles", [([3, 3, 3], []), ([1, 2, 4], [0.5])])
def test_a_series_with_no_turn(series, cycles):
    assert count_cycles(np.array(series, float))[1].tolist() == cycles


@pytest.mark.parametrize("tags", [("PT-1", "PT-2"), ("101", "102")])
def test_several_gauges_in_one_column_are_refused(read, tags):
    header, own = "Time,Value (bar),Tag", [f"{line},{tags[0]}" for line in ISO]
    assert_is_the_log(read(own, header))
    with pytest.raises(InputError, match="several gauges"):
        read(own + [f"{time:%Y-%m-%d %H:%M},20.5,{tags[1]}" for time in TIMES], header)


def test_another_gauge_in_a_column_of_its_own_is_no_tag(read):
    lines = [f"{line},{20 + n % 2}" for n, line in enumerate(ISO)]
    assert_is_the_log(read(lines, "Time,Gauge A (bar),Gauge B (bar)", column="Gauge A"))


def test_readings_that_the_file_marks_as_bad_are_left_out(read):
    lines = [f"{line},Good" for line in ISO]
    lines[5] = f"{TIMES[5]:%Y-%m-%d %H:%M},0,Bad - Comm Failure"
    history = read(lines, "Time,Pressure (bar),Quality")
    assert history.ranges_mpa == pytest.approx((2.0,)) and history.cycles == (120,)
    assert "marked as bad in the file: row 7" in history.findings[0]
