import openpyxl
import pytest

from engine.model.anomalies import anomaly_table
from engine.model.errors import InputError
from engine.model.run import Run
from engine.model.units import Depth
from engine.readers.digs import read_digs

_LOSS = {"distance_m": [10.0, 25.0, 25.0], "depth_pct": [20, 30, 40], "wall_mm": [8.0] * 3}
RUN = Run("synthetic.csv", anomaly_table(_LOSS))


def read(tmp_path, text):
    (tmp_path / "digs.csv").write_text(text, "utf-8")
    return read_digs(tmp_path / "digs.csv", None, RUN)


@pytest.mark.parametrize(
    "text",
    [
        "Row,Field depth [mm]\n2,2.54\n",
        "Dig report\n\nDistance (ft);Measured depth (in)\n32,81;0,1\n",
        "row,field_depth_mm\n2,2.54\n,\n",
        "Row,Field depth\n,mm\n2,2.54\n",
        "Row,Actual depth\n2,2.54 mm\n",
    ],
)
def test_a_dig_finds_its_anomaly(tmp_path, text):
    [dig] = read(tmp_path, text)
    assert dig.anomaly_id == RUN.anomalies["id"][0] and dig.measured.mm(8) == pytest.approx(2.54)


def test_a_pull_test_in_excel_percent_with_a_missed_defect(tmp_path):
    book = openpyxl.Workbook()
    for row in (["True depth", "ILI depth [%]", "Wall [mm]"], [0.4, 35, 10], [0.05, None, 10]):
        book.active.append(row)
    book.active["A2"].number_format = book.active["A3"].number_format = "0%"
    book.save(tmp_path / "test.xlsx")
    seen, missed = read_digs(tmp_path / "test.xlsx", None, RUN)
    assert (seen.measured, seen.reported) == (Depth(40, True), Depth(35, True))
    assert missed.reported is None and missed.run == RUN.name


@pytest.mark.parametrize(
    "text, message",
    [
        ("Row,Depth [mm]\n2,1\n", "no table of measurements"),
        ("Row,Field depth\n2,1\n", "row 2: '1' has no unit"),
        ("Row,Field depth [mm]\n9,1\n", "row 9 of synthetic.csv is not metal loss"),
        ("Row,Field depth [mm]\n2,35\n", "more than the wall"),
        ("Row,Field depth [%]\n2,0.25\n3,0.3\n", "look like fractions"),
        ("Row,Field depth [mm]\n2,\n", "field depth is missing"),
        ("Row,Field depth [mm]\n2,1\n2,1.2\n", "row 3: row 2 measures the same"),
        ("Distance [m],Field depth [mm]\n25,1\n", "has 2 metal-loss rows at 25 m"),
    ],
)
def test_a_doubt_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
