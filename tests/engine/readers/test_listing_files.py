import datetime
import pickle
from pathlib import Path

import pytest

from engine.model.errors import InputError
from engine.model.progress import Cancelled
from engine.readers import _workbook
from engine.readers.listing import SheetChoiceError, read_listing
from engine.readers.source import split_source

ROWS = [["Distance [m]", "Depth [%]", "Length [mm]"], [12.5, 40, 100], [20, 15, 30.5]]


def sizes(run):
    return run.anomalies[["row", "distance_m", "depth_pct", "length_mm"]].to_numpy().tolist()


@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "DELIMITER\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_text_in_any_usual_form(read, delimiter, ending, encoding):
    ending = ending.replace("DELIMITER", delimiter)
    run = read(ending.join(delimiter.join(map(str, row)) for row in ROWS), encoding=encoding)
    assert sizes(run) == [[2, 12.5, 40, 100], [3, 20, 15, 30.5]]
    assert (run.sheet, run.warnings) == (None, ())


@pytest.mark.parametrize(
    ("encoding", "header", "event"),
    [
        ("cp1251", "Дистанция, м;Тип;Глубина, %;Длина, мм", "Коррозия"),
        ("cp1251", "Distance [m];Event;Depth [%];Length [mm]", "Потеря металла"),
        ("gbk", "里程(m);特征类型;深度(%);长度mm", "外部金属损失"),
        ("cp1252", "Distância (m);Tipo;Prof. (%);Compr. (mm)", "Corrosão"),
        ("cp1252", "Progresiva [m];Evento;Profundidad [%];Largo [mm]", "Pérdida de metal"),
        ("cp1252", "Distanz [m];Typ;Tiefe [%];Länge [mm]", "Außenkorrosion"),
    ],
)
def test_other_languages_in_their_code_pages(read, encoding, header, event):
    run = read(f"{header}\n12,5;{event};40;100\n", encoding=encoding)
    assert sizes(run) == [[2, 12.5, 40, 100]]
    assert run.metal_loss()["event"].tolist() == [event]


def test_titles_units_blank_rows_page_headers_and_totals_are_not_data(read):
    run = read("""
        Line 4, depth and length of metal loss

        Distance,Depth,Length,Comment
        m,%,mm,
        12.5,40,100,"two
        lines"

        ,,,
        Distance,Depth,Length,Comment
        m,%,mm,
        20,15,30.5
        Total,55,130.5,
        Printed on Monday
        ,,,
        """)
    assert sizes(run) == [[5, 12.5, 40, 100], [10, 20, 15, 30.5]]
    assert run.warnings == ("Totals or notes below the table were left out: rows 11, 12.",)


def test_merged_headings_tell_a_dents_depth_from_that_of_metal_loss(workbook):
    rows = [
        ["Distance [m]", "Dent", None, "Metal loss", None],
        [None, "Depth [%]", "Length [mm]", "Depth [%]", "Length [mm]"],
        [12.5, 2, 300, 40, 100],
    ]
    assert sizes(read_listing(workbook(Tally=rows))) == [[3, 12.5, 40, 100]]


def test_a_row_with_too_many_cells_is_not_read_askew(read):
    run = read("Distance [m],Depth [%],Length [mm]\n1,20,30\n12,5,40,100\n20,15,30\n")
    assert run.anomalies["row"].tolist() == [2, 4]
    assert [row.row for row in run.unreadable] == [3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line.csv is empty"),
        (" \n,,\n", "line.csv is empty"),
        ("Depth [%],Length [mm]\n", "a header and no data rows"),
        ("Depth [%],Length [mm]\n,\n\n", "a header and no data rows"),
        ("Depth,Length\n%,mm\n", "a header and no data rows"),
        ("Distance [m],Length [mm]\n1,2\n", r"no depth column.*'Depth \[%\]'"),
        ("Depth [%],Joint length [m]\n10,12\n", "no length column.*'Joint length"),
        ("1,2\n3,4\n", "no depth column and no length column"),
        ("%PDF-1.7\n", "neither a workbook nor CSV"),
        ("PK\x03\x04 cut short", "damaged"),
        ("Depth [%],Length [mm]\n10,20\nLength [mm],Depth [%]\n20,10\n", "row 3 is a second"),
        ("Depth [%],Length [mm]\n10,20\nDepth [mm],Length [mm]\n2,10\n", "row 3 is a second"),
        ('Depth [%],Length [mm],Note\n10,20,"open\n85,20,\n12,20,\n', "quotation mark"),
        ('Depth [%],Length [mm],Note\n10,20,"\n85,20,"\n12,20,\n', "quotation mark"),
        ("d [%],L [mm]\n85,20\n9,20\nd [%],L [mm],t [mm]\n9,20,7\n", "row 4 is a second"),
        ("Depth [%],Length [mm]\n10,5,20,5\n12,5,30,5\n", "more cells than the header"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(text)
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)


def test_files_that_cannot_be_opened(tmp_path, text_file, monkeypatch):
    secret = tmp_path / "secret.xlsx"
    secret.write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le"))
    for path, message in [
        (tmp_path / "gone.csv", "does not exist"),
        (tmp_path, "is a folder"),
        (text_file("owner", name="~$line.xlsx"), "lock file"),
        (secret, "password"),
    ]:
        with pytest.raises(InputError, match=message):
            read_listing(path)

    def locked(_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "read_bytes", locked)
    with pytest.raises(InputError, match="Close it in Excel"):
        read_listing(secret)


def test_the_one_listing_among_summaries_is_read(workbook):
    run = read_listing(workbook(Summary=ROWS[:2], Empty=[], Tally=[[], *ROWS]))
    assert run.sheet == "Tally"
    assert sizes(run) == [[3, 12.5, 40, 100], [4, 20, 15, 30.5]]


def test_several_listings_need_a_choice(workbook):
    path = workbook(Notes=[["Vendor"]], Old=ROWS[:2], New=ROWS)
    with pytest.raises(SheetChoiceError, match="FILE#SHEET") as refusal:
        read_listing(path)
    assert pickle.loads(pickle.dumps(refusal.value)).sheets == ("Old", "New")
    assert read_listing(path, "new").name == "line.xlsx#New"
    with pytest.raises(InputError, match=r"no sheet 'Older'.*'Notes', 'Old', 'New'"):
        read_listing(path, "Older")


def test_the_reader_is_chosen_by_content(workbook, text_file, tmp_path):
    assert read_listing(workbook(Tally=ROWS).rename(tmp_path / "a.csv")).sheet == "Tally"
    assert read_listing(text_file("depth_pct,length_mm\n10,20\n", name="b.xlsx")).sheet is None


def test_openpyxl_reads_what_calamine_refuses(workbook, monkeypatch):
    header = ["Depth [%]", "Length [mm]", "Clock", "Joint"]
    path = workbook({"A3": "0%"}, Tally=[[], header, [0.4, 100, datetime.time(7, 30), 70]])
    by_calamine = read_listing(path).anomalies
    monkeypatch.setattr(_workbook, "CalamineWorkbook", None)
    assert read_listing(path).anomalies.equals(by_calamine)
    assert by_calamine.loc[0, ["row", "depth_pct", "clock_h", "joint"]].tolist() == [
        3,
        40,
        7.5,
        "70",
    ]


def test_a_run_pickles_and_its_reading_can_be_followed_and_stopped(workbook):
    path, seen = workbook(Tally=ROWS), []
    run = read_listing(path, progress=seen.append)
    assert pickle.loads(pickle.dumps(run)).anomalies.equals(run.anomalies)
    assert (seen, seen[-1]) == (sorted(seen), 1)

    def cancel(_):
        raise Cancelled

    with pytest.raises(Cancelled):
        read_listing(path, progress=cancel)


def test_a_hash_in_a_real_name_is_no_sheet(tmp_path):
    path = tmp_path / "dig #4" / "run #2.xlsx"
    assert split_source(f"{path}#2022") == (path, "2022")
    path.parent.mkdir()
    path.touch()
    assert split_source(str(path)) == (path, None)
    assert split_source(f"{path}#2022") == (path, "2022")
    assert split_source(f"{path}#Run #3") == (path, "Run #3")
