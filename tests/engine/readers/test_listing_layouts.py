"""Whole layouts: other vendors' headers, other sheets, pipe data above the table, size limits."""

# ruff: noqa: E501

import datetime
import zipfile
from pathlib import Path

import openpyxl
import pytest

from engine.model.errors import InputError
from engine.model.mapping import Answer, ListingMapping, Topic
from engine.model.offers import with_offers
from engine.model.settings import Settings
from engine.readers import _limits
from engine.readers.listing import read_listing

SIZES = ["distance_m", "depth_pct", "length_mm", "width_mm", "wall_mm", "clock_h", "to_weld_m"]


@pytest.mark.parametrize(
    ("header", "weld", "loss"),
    [
        (
            "log distance [m];event / comment;J. no.;t [mm];to u/s w. [m];o'clock;depth [%];length [mm];width [mm];internal",
            "WELD",
            "MELO-CORR / note 1",
        ),
        (
            "Absolute distance, m;Comments;Joint number;WT, mm;Relative distance, m;Orientation, hrs : mins;Depth, %WT/OD;Length, mm;Width, mm;Wall side",
            "girth weld",
            "metal loss (grouped)",
        ),
        (
            "log dist. [m];component / anomaly identification;joint number;wt nom [mm];up weld dist. [m];clock;depth [%];length [mm];width [mm];surface location",
            "Weld",
            "Corrosion",
        ),
        (
            "ILI Chainage (m);Feature Type;GW ID;Nominal WT (mm);Distance to U/S GW(m);Orientation o' clock;Feature Depth (%WT for metal loss, %OD for dents);Feature Length (mm);Feature Width (mm);Location",
            "Girth Weld",
            "Metal Loss",
        ),
        (
            "Posição (m);Descrição;ID Junta Anterior;Esp. (mm);Dist. Sld. Ant. (m);Posição Horária (hh:mm);Prof. (%);Compr. (mm);Larg. (mm);I/E",
            "Solda",
            "CORR",
        ),
        (
            "Odómetro [m];Evento;Junta;Espesor [mm];Dist. a soldadura [m];Posición horaria;Profundidad [%];Longitud [mm];Ancho [mm];Interna/Externa",
            "Soldadura",
            "Pérdida de metal",
        ),
        (
            "Distanz [m];Befund;Rohr Nr.;Wanddicke [mm];Abstand zur Rundnaht [m];Uhrlage;Tiefe [%];Länge [mm];Breite [mm];Lage",
            "Rundnaht",
            "Metallverlust",
        ),
        (
            "Distance absolue (m);Nature;Numéro de tube;Épaisseur (mm);Distance à la soudure (m);Position horaire;Profondeur (%);Longueur (mm);Largeur (mm);Interne/Externe",
            "Soudure",
            "Perte de métal",
        ),
        (
            "Расстояние, м;Характер особенности;Номер трубы;Толщина, мм;От левого шва до начала, м;Ориентация максимума, ч:мин;Глубина, %;Длина, мм;Ширина, мм;Расположение",
            "Шов",
            "Коррозия",
        ),
        (
            "绝对距离(m);部件/缺陷类型;上游环焊缝编号;壁厚(mm);相对距离(m);时钟方位;深度(%);长度(mm);宽度(mm);内/外",
            "环焊缝",
            "金属损失",
        ),
    ],
)
def test_headers_as_vendors_write_them(read, header, weld, loss):
    run = read(f"{header}\n10;{weld};70;9,5;;;;;;\n12,5;{loss};;;-2,5;7:30;40;100;50;ext\n")
    row = run.metal_loss().loc[0]
    assert row[[*SIZES, "joint", "surface"]].tolist() == [
        12.5,
        40,
        100,
        50,
        9.5,
        7.5,
        2.5,
        "70",
        "external",
    ]
    assert (len(run.welds), run.warnings) == (1, ())
    assert all(column.field for column in run.columns)


def test_ten_columns_that_place_each_defect_from_its_weld(read):
    header = (
        "Reference distance of welding [m]", "Distance of defect to welding [m]",
        "Distance to equipment [m]", "Wall thickness [mm]", "Clock orientation of defect",
        "Length of defectL [mm]", "Width of defectL [mm]", "Maximum depth of defect [%]",
        "Average depth of defect [%]", "Type of defect",
    )  # fmt: skip
    kinds = ["General loss of metal", "Circumferential notch", "Axial groove", "Pin", "Spots"]
    rows = [f"20\t−6.5\t2\t14.2\t8:30\t23\t18\t28\t5\t{kind}" for kind in kinds]
    run = read("\n".join(["\t".join(header), "\t".join(map(str, range(1, 11))), *rows]))
    assert run.metal_loss()[SIZES].to_numpy().tolist() == [[26.5, 28, 23, 18, 14.2, 8.5, 6.5]] * 5
    assert (sum(run.counts().values()), run.warnings) == (5, ())


def test_values_overrule_headers_that_say_little(read):
    run = read("""
        Type;Was;Position;Latitud;Longitud;Longitud [mm];Tool depth [%]
        2;Corrosion;7:30;-3.12345;-60.54321;100;40
        """)
    row = run.metal_loss().loc[0]
    found = row[["event", "clock_h", "longitude_deg", "length_mm", "depth_pct"]].tolist()
    assert found == ["Corrosion", 7.5, -60.54321, 100, 40]
    assert "'Tool depth [%]' was taken as the depth" in " ".join(run.warnings)


def test_a_column_of_units_beside_the_depth(read):
    table = read("Depth,Depth unit,L [mm]\n40,% WT,9\n4,mm,9\n40,ell,9").anomalies
    assert (table["depth_pct"][0], table["depth_mm"][1]) == (40, 4)
    assert (table["problem"] != "").tolist() == [False, False, True]


@pytest.mark.parametrize("gap", [" ", "    "])
def test_columns_between_spaces(read, gap):
    rows = [
        ("Distance [m]", "Depth [%]", "Length [mm]"),
        ("1", "40", "9"),
        ("2", "30"),
        ("3", "20", "9"),
    ]
    run = read("\n".join(map(gap.join, rows)))
    assert run.anomalies["depth_pct"].tolist() == [40, 20]
    assert [row.row for row in run.unreadable] == [3]


def test_coordinates_joints_and_kinds_of_feature(read):
    run = read("""
        Distance [m];Event;d [%];L [mm];t [mm];Seam position;Lat;Long;Easting [ft]
        0;Weld;;;9.5;3:00;12°30'36" S;3.5 W;1000
        1;AGM;;;;;0;0;
        2;Valve;;;;;;;
        3;Start sleeve;;;;;;;
        4;End sleeve;;;;;;;
        5;Start repair marker;;;;;;;
        6;Bridge;;;;;;;
        12;Weld;;;;;;;
        """)
    names = [
        "joint_length_m",
        "wall_mm",
        "seam_clock_h",
        "latitude_deg",
        "longitude_deg",
        "easting_m",
    ]
    assert run.welds.loc[0, names].tolist() == pytest.approx([12, 9.5, 3, -12.51, -3.5, 304.8])
    assert run.features["kind"].tolist() == [
        "marker",
        "fitting",
        "repair",
        "repair",
        "marker",
        "other",
    ]
    assert run.features["latitude_deg"].isna().all()


def test_a_row_with_a_joint_length_starts_a_joint(read):
    run = read("Distance [m],Event,J. len [m],d [%],L [mm]\n0,Weld,5,,\n5,Valve,2,,\n6,ML,,40,9")
    assert (run.anomalies["to_weld_m"][0], run.features["joint_length_m"][0]) == (1, 2)


def test_welds_that_are_stamped_with_their_anomalys_distance(read):
    run = read("""
        Distance [m],Event,To weld [m],d [%],L [mm]
        15,Weld,,,
        15,ML,3,40,9
        95,Weld,,,
        95,ML,11,40,9
        """)
    assert run.welds["distance_m"].tolist() == [12, 84]


LOSS = [["Distance [m]", "Depth [%]", "Length [mm]"], [5, 40, 100], [15, 20, 30], [99, 30, 30]]
WELDS = [
    ["Distance [m]", "Joint", "Length [m]", "Wall [mm]", "Type"],
    [0, 10, 12, 9.5, "Seamless"],
    [12, 20, 12, 7.1],
]


def test_welds_pipe_data_repairs_and_dents_on_sheets_of_their_own(workbook):
    run = read_listing(
        workbook(
            Welds=WELDS,
            Anomalies=LOSS,
            Steel=[["From [km]", "To [km]", "Grade"], [0, 0.01, "X52"], [0.01, 0.05, "X60"]],
            Repairs=[["Distance [m]", "Event"], [4, "Start sleeve"], [6, "End sleeve"]],
            Dents=[["Distance [m]", "Depth [%]", "Length [mm]"], [14.9, 2, 300]],
        )
    )
    loss = run.metal_loss()
    assert loss["wall_mm"].fillna(0).tolist() == [9.5, 7.1, 0]
    assert loss[["joint", "grade"]].to_numpy().tolist() == [["10", "X52"], ["20", "X60"], ["", ""]]
    assert loss["to_weld_m"][:2].tolist() == [5, 3]
    assert loss["repair"].tolist() == ["sleeve, rows 2 to 3 of sheet 'Repairs'", "", ""]
    assert loss["in_dent"].tolist() == [False, True, False]
    assert run.counts() == {"metal_loss": 3, "welds": 2, "cracks": 0, "other": 3, "unreadable": 0}
    assert (run.sheet, run.warnings) == ("Anomalies", ())
    assert run.anomalies["id"].is_unique


def test_pipe_data_by_joint_number_and_a_bad_cell_there(workbook):
    loss = [["Joint", "Remaining wall [mm]", "Length [mm]"], [20, 5, 30], [30, 5, 30]]
    joints = [["Joint", "Wall [mm]"], [10, 9.5], [20, 7], [30, "thick"]]
    table = read_listing(workbook(A=loss, B=joints)).anomalies
    assert table["depth_mm"][0] == 2
    assert "sheet 'B', row 4: wall 'thick' is not a number" in table["problem"][1]


def test_sheets_that_repeat_the_tally_or_are_in_doubt_do_not_disturb_it(workbook):
    tally = [["Distance [m]", "Event", "d [%]", "L [mm]"], [1, "Valve"], [5, "ML", 40, 9]]
    valves = [["Distance [m]", "Event"], [1, "Valve"], [9, "Valve"]]
    run = read_listing(workbook(Tally=tally, Valves=valves, AGM=[["Distance", "Type"], [3, "AGM"]]))
    assert run.features["distance_m"].tolist() == [1, 9]
    assert '--other-sheet "AGM=use"' in run.warnings[0]


def test_among_several_runs_a_sheet_of_welds_is_used_only_on_request(workbook):
    path = workbook(Old=LOSS, New=LOSS, Welds=WELDS)
    run = read_listing(path, "New")
    assert run.welds.empty and '--other-sheet "Welds=use"' in run.warnings[0]
    mapping = ListingMapping((Answer(Topic.SHEET, "welds", "use"),))
    assert len(read_listing(path, "New", mapping=mapping).welds) == 2


@pytest.mark.parametrize(
    ("above", "expected"),
    [
        (
            "Outside diameter:;20 in\nGrade;API 5L X52\nMAOP [bar];70",
            {"od_mm": "508", "grade": "X52", "maop_mpa": "7"},
        ),
        (
            'OD: 20", Grade: L360, MAOP: 6,5 MPa',
            {"od_mm": "508", "grade": "X52", "maop_mpa": "6.5"},
        ),
        ("MAOP;70;bar;Wall thickness;mm;9,5", {"maop_mpa": "7", "wall_mm": "9.5"}),
        ("MAOP 70 kgf/cm2\nYear built;1984", {"maop_mpa": "6.864655", "built": "1984-12-31"}),
        ("Диаметр, мм;Дата обследования\n1020;23.02.2022", {"od_mm": "1020", "date": "2022-02-23"}),
        ("MAOP;70\nInspection date;03/02/2022\nGrade;X52/X60\nWall;7.1 / 9.5 mm", {}),
        ("Wall [mm];7.1;9.5\nOD;508 mm\nOD;610 mm\nMAOP;70 bar, 60 bar", {}),
    ],
)
def test_what_stands_above_the_header_is_offered_if_it_is_sure(read, above, expected):
    run = read(f"{above}\n\nDistance [m];Depth [%];Length [mm]\n5;40;100")
    assert {offer.key: offer.text for offer in run.offers} == expected


def test_a_summary_sheet_gives_the_date_of_the_run_that_is_read(workbook):
    summary = [["Start date", "OD [in]"], *([datetime.date(y, 5, 6), 24] for y in (2015, 2022))]
    run = read_listing(workbook(**{"Summary": summary, "2015": LOSS, "2022": LOSS}), "2015")
    assert run.date == datetime.date(2015, 5, 6)
    assert with_offers(Settings(), run)[0].od_mm == pytest.approx(609.6)


def test_an_offer_never_overrules_the_user_or_the_rows(read):
    run = read("OD: 20 in\nSMYS: 360 MPa\nMAOP: 70 bar\nd [%],L [mm],MAOP [bar]\n40,9,60")
    settings, notes = with_offers(Settings(grade="X42"), run)
    assert dict(settings.given) == {"grade": "X42", "od_mm": 508}
    assert notes == ["Outside diameter 508 mm was taken from row 1; --od overrules it."]


@pytest.mark.parametrize("suffix", ["xls", "xlsb", "ods"])
def test_other_kinds_of_workbook_under_any_name(suffix, tmp_path):
    path = tmp_path / "line.xlsx"
    path.write_bytes((Path(__file__).parent / "files" / f"synthetic.{suffix}").read_bytes())
    run = read_listing(path)
    names = ["row", "distance_m", "depth_pct", "length_mm", "wall_mm", "clock_h", "comment"]
    assert run.anomalies[names].to_numpy().tolist() == [[4, 12.5, 40, 100, 9.5, 7.5, "Коррозия"]]
    assert (run.sheet, len(run.welds), run.warnings) == ("Tally", 1, ())


def test_a_workbook_with_macros(workbook, tmp_path):
    path = tmp_path / "line.xlsm"
    with zipfile.ZipFile(workbook(Tally=LOSS)) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            plain = b"openxmlformats-officedocument.spreadsheetml.sheet.main"
            new.writestr(name, old.read(name).replace(plain, b"ms-excel.sheet.macroEnabled.main"))
        new.writestr("xl/vbaProject.bin", b"\0")
    assert read_listing(path).anomalies["depth_pct"].tolist() == [40, 20, 30]


def test_limits_of_size(read, workbook, monkeypatch):
    with pytest.raises(InputError, match="5,000,002 rows, and the limit is 5,000,000"):
        read("d [%],L [mm]\n" + "\n" * 5_000_000 + "40,9")
    path = workbook(Tally=LOSS)
    book = openpyxl.load_workbook(path)
    book.active["XFD1000000"] = "stray"
    book.save(path)
    with pytest.raises(InputError, match="1,000,000 rows of 16,384"):
        read_listing(path)

    monkeypatch.setattr(_limits, "MOST_BYTES", 2_000_000)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/large.xml", bytes(9_000_000))
    with pytest.raises(InputError, match="unpacks to 9 MB, and the limit is 2 MB"):
        read_listing(path)
    with pytest.raises(InputError, match="has 3 MB"):
        read("x" * 3_000_000)
