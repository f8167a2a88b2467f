from math import nan

import pytest

from engine.model.mapping import Answer, QuestionError, Topic
from engine.readers.listing import read_listing

HEADER = "Distance [m],Event,Depth [%],Length [mm],Comment\n"


@pytest.mark.parametrize(
    ("event", "kind", "flags"),
    [
        ("EXT ML", "metal-loss", {"surface": "external"}),
        ("MELO-CORR", "metal-loss", {"manufacturing": False}),
        ("MELO-MIFE", "metal-loss", {"manufacturing": True}),
        ("MIAC", "cluster", {"manufacturing": True}),
        ("Corrosion cluster", "cluster", {}),
        ("GOUG", "metal-loss", {"gouge": True}),
        ("Metal loss near girth weld", "metal-loss", {"girth_weld": "near", "seam_weld": ""}),
        ("Corrosion on seam weld", "metal-loss", {"girth_weld": "", "seam_weld": "on"}),
        ("Metal loss in a dent", "metal-loss", {"in_dent": True}),
        ("Dent with metal loss", "dent", {}),
        ("Seam Weld Dent", "dent", {}),
        ("Crack-like", "crack", {}),
        ("Stress corrosion cracking", "crack", {}),
        ("Seam Weld Manufacturing Anomaly", "other", {"manufacturing": False}),
        ("Selective seam weld corrosion", "other", {}),
        ("Girth Weld Anomaly", "other", {}),
        ("Mill anomaly - lamination", "other", {}),
        ("Girth weld", "other", {}),
    ],
)
def test_kinds_of_a_row_with_a_depth(read, event, kind, flags):
    row = read(f"{HEADER}5,{event},40,100,\n").anomalies.loc[0]
    assert row["kind"] == kind
    assert {name: row[name] for name in flags} == flags


def test_every_row_is_counted_and_unknown_words_are_listed(read):
    events = ["GirthWeld", "шов", "WELD", "Valve", "Longitudinal weld", "Corrosion coupon"]
    rows = [f"1,{event},,," for event in events] + ["2,Blip,40,9,"] * 2 + ["3,,40,9,", "4,,,,"]
    text = HEADER + "\n".join([*rows, "5,Crack,,9,", "6,Pitting,40,9,"])
    with pytest.raises(QuestionError, match=r"(?s)'Blip'.*2 in all: rows 8, 9.*--event.*blank"):
        read(text)
    run = read(text, Answer(Topic.EVENT, "*", "other"))
    assert run.counts() == {"metal_loss": 1, "welds": 3, "cracks": 1, "other": 6, "unreadable": 1}


def test_a_pof_tally_is_classified_by_type_and_identification(read):
    run = read("""
        Log distance [m],Feature type,Feature identification,Peak depth [%],Length [mm]
        0,WELD,,,
        1,ANOM,CORR,20,30
        2,ANOM,LAMI,20,30
        3,REPA,WSLB,,
        3.5,ANOM,COCL,70,30
        4,REPA,WSLE,,
        """)
    assert run.anomalies["kind"].tolist() == ["metal-loss", "other", "cluster"]
    assert run.anomalies["repair"].tolist() == ["", "", "sleeve, rows 5 to 7"]


def test_free_text_does_not_change_a_rows_kind(read):
    table = read("""
        Depth [%],Length [mm],Comment
        85,20,checked for cracks
        20,20,by the mill road
        20,20,
        20,20,
        20,20,dig here
        2,200,Dent
        """).anomalies
    assert table["kind"].tolist() == ["metal-loss"] * 5 + ["dent"]
    assert not table["manufacturing"].any()
    table = read("""
        Type,Description,Depth [%],Length [mm]
        Metal loss,2 m from a wrinkle,40,20
        Anomaly,Lamination,40,20
        """).anomalies
    assert table["kind"].tolist() == ["metal-loss", "other"]


def test_comments_that_serve_as_events(read):
    text = (
        "Comments,Depth [%],Length [mm]\nweld,,\nvalve,,300\nmetal loss,20,30\ndent,2,30\nML,9,9\n"
    )
    run = read(text)
    assert run.anomalies["kind"].tolist() == ["metal-loss", "dent", "metal-loss"]
    assert run.features["kind"].tolist() == ["fitting"]
    with pytest.raises(QuestionError, match="'blip'"):
        read(text + "blip,30,30")


def test_columns_are_checked_against_their_values(read):
    run = read("Type,Was,Depth [%],Length [mm]\nInternal,Corrosion,40,9\nExternal,Dent,2,90\n")
    assert run.anomalies["kind"].tolist() == ["metal-loss", "dent"]
    assert run.anomalies["surface"].tolist() == ["internal", "external"]


@pytest.mark.parametrize(
    ("header", "cell", "surface"),
    [
        ("Internal", "YES", "internal"),
        ("Internal", "NO", "external"),
        ("ID/OD", "OD", "external"),
        ("Surface", "not-internal", "external"),
        ("Surface", "MID", "mid-wall"),
        ("Surface", "1", ""),
    ],
)
def test_surface(read, header, cell, surface):
    table = read(f"Depth [%],Length [mm],{header}\n40,9,{cell}\n").anomalies
    assert table.loc[0, "surface"] == surface


def test_pipe_data_is_filled_down_from_weld_rows(read):
    run = read("""
        Distance [m],Joint,Event,Depth [%],Length [mm],Wall [mm],Grade,Seam type,Seam position
        0,70,Weld,,,9.5,L360,ERW,3:00
        1,,Corrosion,20,30,11,,,
        2,,Corrosion,20,30,,,,
        12,70.01,Weld,,,,,,
        13,,Corrosion,20,30,,,,
        24,80.0,Weld,,,12.7,X60,Seamless,
        25,,Corrosion,20,30,,,,
        """)
    table = run.anomalies
    assert table["wall_mm"].tolist() == [11, 9.5, 9.5, 12.7]
    assert table["grade"].tolist() == ["X52", "X52", "X52", "X60"]
    assert table["seam_type"].tolist() == ["erw", "erw", "erw", "seamless"]
    assert table["joint"].tolist() == ["70", "70", "70.01", "80"]
    assert table["seam_clock_h"].tolist() == pytest.approx([3, 3, nan, nan], nan_ok=True)
    assert table["to_weld_m"].tolist() == [1, 2, 1, 1]
    assert (table["problem"] == "").all()


def test_a_bad_cell_is_never_replaced_from_above(workbook):
    rows = [
        ["Event", "Depth [%]", "Length [mm]", "Wall [mm]"],
        ["Weld", None, None, 12.7],
        ["Corrosion", 20, 30, "#REF!"],
        ["Weld", None, None, 950],
        ["Corrosion", 20, 30],
    ]
    table = read_listing(workbook(Tally=rows)).anomalies
    assert table["wall_mm"].isna().all()
    assert table.loc[0, "problem"].startswith("wall '#REF!' is not a number")
    assert table.loc[1, "problem"].startswith("wall 950 mm (from row 4) is not possible")
    assert table["joint"].tolist() == ["1", "2"]


@pytest.mark.parametrize(
    "rows",
    [
        "0,Weld,,,7\n12,Weld,,,12\n1,Corrosion,20,30,",
        "0,Corrosion,20,30,12\n50,Corrosion,20,30,\n90,Corrosion,20,30,7",
    ],
)
def test_a_wall_is_not_filled_where_the_order_of_rows_does_not_settle_it(read, rows):
    table = read(f"Distance [m],Event,Depth [%],Length [mm],Wall [mm]\n{rows}").anomalies
    assert table[table["wall_mm"].isna()]["problem"].str.startswith("wall is blank").tolist() == [
        True
    ]


def test_only_what_lies_wholly_under_a_sleeve_or_wrap_is_repaired(read):
    run = read(f"""{HEADER}9.9,Corrosion,50,200,
        10,Start Sleeve,,,
        10.2,Corrosion,50,840,
        10.9,Corrosion,50,200,
        10.9,Corrosion,85,,
        11,End Sleeve,,,
        11.01,Corrosion,50,10,
        20,Composite wrap,,500,
        20.1,Corrosion,50,100,
        30,Start Recoat,,,
        30.1,Corrosion,50,100,
        31,End Recoat,,,
        40,Start Repair Marker,,,sleeve
        40.1,Corrosion,50,100,Recoat
        41,End Repair Marker,,,sleeve
        """)
    table = run.anomalies.set_index("row")
    repaired = table["repair"][table["repair"] != ""].to_dict()
    assert repaired == {4: "sleeve, rows 3 to 7", 10: "composite wrap, row 9"}
    assert table.index[table["note"] != ""].tolist() == [2, 5, 6]
    assert table.index[table["recoated"]].tolist() == [12]
    assert run.repairs.to_numpy().tolist() == [
        ["sleeve", 10, 11, 3, 7],
        ["wrap", 20, 20.5, 9, 9],
        ["recoat", 30, 31, 11, 13],
    ]


@pytest.mark.parametrize(
    "rows",
    [
        "10,Start Sleeve,,,\n10.5,ML,50,20,",
        "10,Start Sleeve,,,\n10.5,ML,50,20,\n15,Start Sleeve,,,\n16,End Sleeve,,,",
        "10,Start Sleeve,,,\n10.5,ML,50,20,\n900,End Sleeve,,,",
        "10,Start Sleeve,,,planned\n10.5,ML,50,20,\n11,End Sleeve,,,",
        "10,Heat shrink sleeve,,900,\n10.5,ML,50,20,",
        "10,Start Sleeve,,,\n11,End Sleeve,,,\n500,Weld,,,\n0,Weld,,,\n10.5,ML,50,20,",
    ],
)
def test_a_doubtful_sleeve_earns_a_warning_and_no_credit(read, rows):
    run = read(HEADER + rows)
    assert run.anomalies["repair"].tolist() == [""]
    assert run.warnings


@pytest.mark.parametrize(
    ("comment", "credit"),
    [
        ("*EXT ML ( ON SW ) REPAIRED", True),
        ("Repaired in 2019 with steel sleeve", True),
        ("under a sleeve", True),
        ("Repaired?", False),
        ("not repaired", False),
        ("Unrepaired", False),
        ("to be repaired", False),
        ("should be sleeved", False),
        ("next to repaired area", False),
        ("coating repaired", False),
        ("partly under sleeve", False),
        ("não reparado", False),
    ],
)
def test_a_comment_must_plainly_state_a_repair(read, comment, credit):
    run = read(f"{HEADER}5,Metal loss,50,20,{comment}\n")
    assert run.anomalies.loc[0, "repair"] == (f"comment '{comment}'" if credit else "")
    assert bool(run.warnings) != credit


def test_a_column_of_repairs(read):
    table = read("Depth [%],Length [mm],Repaired\n50,9,yes\n50,9,no\n50,9,\n50,9,yes?\n").anomalies
    assert (table["repair"] != "").tolist() == [True, False, False, False]


def test_metal_loss_in_a_dent_by_overlap(read):
    table = read("""
        Distance [m],Event,Depth [%],Length [mm],Width [mm],Clock,OD [mm]
        10,Dent,2,500,160,12:00,610
        10.4,ML,20,30,10,11:40,610
        10.4,ML,20,30,10,12:50,610
        10.6,ML,20,30,10,12:00,610
        19.88,ML,20,10,10,6:50,610
        20,Dent,,,,6:00,610
        20.1,ML,20,30,10,8:00,610
        20.2,ML,20,30,10,6:00,610
        """).metal_loss()
    assert table["in_dent"].tolist() == [True, False, False, True, False, False]


def test_members_are_linked_to_their_cluster_by_its_id_alone(read):
    table = read("""
        Event,Depth [%],Length [mm],Cluster ID
        Cluster,40,200,C1
        Metal loss,40,30,C1
        Metal loss,20,30,C2
        Metal loss,25,30,
        """).anomalies
    assert table["parent"].tolist() == [0, table.loc[0, "id"], 0, 0]
