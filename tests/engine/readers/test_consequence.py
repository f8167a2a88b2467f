import openpyxl
import pytest

from engine.model.errors import InputError
from engine.model.planning import Place, Stretch
from engine.readers.consequence import read_consequence


def read(tmp_path, text):
    (path := tmp_path / "classes.csv").write_text(text, encoding="utf-8")
    return read_consequence(path)


@pytest.mark.parametrize(
    "text",
    [
        "From [m],To [m],Class,Name,Dig cost\n500,1500,A,River,250000\n",
        "Synthetic\n\nKP start;KP end;Consequence class;Name;Dig cost\n0,5;1,5;a;River;250k\n",
        "name,from,to,class,dig_cost\n,km,km,,\nRiver,0.5,1.5,Class A,250 000\n",
        "From,To,Class,Name,Dig cost [MXN]\n500 m,1.5 km,A,River,0.25M\n",
    ],
)
def test_a_stretch_reads_the_same_however_it_is_written(tmp_path, text):
    assert read(tmp_path, text) == ((Stretch(500, 1500, "A", "River", 250e3),), (), ())


def test_stretches_and_places_come_from_every_sheet_and_the_rest_is_named(tmp_path):
    book = openpyxl.Workbook()
    sheets = {
        "Stretches": [["From (ft)", "To (ft)", "Class", "Owner"], [0, 1000, "D", "x"]],
        "Places": [
            ["Name", "Class", "Distance [km]", "Offset [m]", "Lat", "Lon", "Radius [m]"],
            ["School", "A", 2, 40],
            ["Platform", "B", None, None, 52.125, 4.5, 500],
        ],
        "Notes": [["Synthetic"]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    stretches, places, notes = read_consequence(tmp_path / "a.xlsx")
    assert [(s.to_m, s.consequence_class) for s in stretches] == [(pytest.approx(304.8), "D")]
    assert places == (
        Place("School", "A", 2000, 40),
        Place("Platform", "B", None, 0, 52.125, 4.5, 500),
    )
    assert ["Owner" in notes[0], "a.xlsx#Notes" in notes[1], len(notes)] == [True, True, 2]


@pytest.mark.parametrize(
    "text, message",
    [
        ("From,To,Class\n0,5,A\n", r"row 2: '0' has no unit"),
        ("From [m],To [m],Class\n0,5,3\n", "row 2: '3' is no consequence class"),
        ("From [m],To [m],Class\n0,5,A\n9,5,A\n5,,B\n", "(?s)row 3: .*end after.*row 4: .*both"),
        ("From [m],To [m],Class\n0,5,\n", "row 2: it has no class"),
        ('From [m],To [m],Class\n0,"1,500",A\n', "two ways"),
        ("From [m],To [m],Class,Radius [m]\n0,5,A,9\n", "both a stretch"),
        ("From [m],To [m],Class,Consequence\n0,5,A,B\n", "two columns"),
        ("From [m],To [m],Class,Dig cost [kUSD]\n0,5,A,400\n", "row 2: .*'400' is in 'kusd'"),
        ("From [m],To [m],Class,Dig cost ($M)\n0,5,A,0.4\n", "no plain currency"),
        ("Depth,Length\n1,2\n", "no stretches or places"),
    ],
)
def test_a_bad_table_is_refused_with_its_row(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
