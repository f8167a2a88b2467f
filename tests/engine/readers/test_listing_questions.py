"""Each doubt raises its question, and each answer settles it."""

import pickle

import pytest

from engine.model.errors import InputError
from engine.model.mapping import Answer, ListingMapping, QuestionError, Topic
from engine.readers import templates
from engine.readers.listing import read_listing, study_listing

UNIT, COLUMN = Topic.UNIT, Topic.COLUMN


def tally(header, step, first=0):
    rows = [f"{first + n * step:g},Weld,," for n in range(8)]
    return "\n".join(
        [f"{header},Event,Depth [%],Length [mm]", *rows, f"{first + 7.5 * step:g},ML,40,9"]
    )


@pytest.mark.parametrize(
    ("text", "answer", "column", "expected"),
    [
        ("Depth,Length [mm]\n0.4,9", (UNIT, "Depth", "fraction"), "depth_pct", [40]),
        ("Depth,Length [mm]\n0.25,9", (UNIT, "Depth", "in"), "depth_mm", [6.35]),
        ("Depth,Length [mm],t [mm]\n4,9,10", (UNIT, "Depth", "mm"), "depth_mm", [4]),
        ("Depth [%],Length [mm]\n0.4,9", (UNIT, "Depth [%]", "%"), "depth_pct", [0.4]),
        ("Depth [%],Length\n40,2", (UNIT, "Length", "in"), "length_mm", [50.8]),
        ("d [%],L [mm],MAOP\n40,9,70", (UNIT, "MAOP", "kgf/cm2"), "maop_mpa", [6.864655]),
        ("d [%],L [mm],Wall\n40,9,71", (UNIT, "Wall", "0.1mm"), "wall_mm", [7.1]),
        ("d [%],L [mm],t [mm]\n40,9,71\n9,9,95", (UNIT, "t [mm]", "0.1mm"), "wall_mm", [7.1, 9.5]),
        ("d [%],L [mm],t [mm]\n40,9,.5\n9,9,.5", (UNIT, "t [mm]", "in"), "wall_mm", [12.7] * 2),
        ("d [mm],L [mm],t [mm]" + "\n40,9,8" * 3, (UNIT, "d [mm]", "%"), "depth_pct", [40] * 3),
        ("d [%],L [mm]" + "\n40,2" * 5, (UNIT, "L [mm]", "in"), "length_mm", [50.8] * 5),
        ("d [%],L [mm]\n%,in\n40,2", (UNIT, "L [mm]", "in"), "length_mm", [50.8]),
        (tally("Distance [m]", 40), (UNIT, "Distance [m]", "ft"), "distance_m", [91.44]),
        (tally("Distance", 20), (UNIT, "Distance", "ft"), "distance_m", [45.72]),
        ("d [%];L [mm]\n40;1,234", (Topic.DECIMAL, "", "point"), "length_mm", [1234]),
        ("d [%];L [mm]\n40,5;1.234", (Topic.DECIMAL, "", "comma"), "length_mm", [1234]),
        ("Was,L [mm]\n40%,9", (COLUMN, "Was", "depth"), "depth_pct", [40]),
        ("d [%],d [mm],L [mm],t [mm]\n40,6,9,10", (COLUMN, "d [%]", "none"), "depth_mm", [6]),
        ("d [%],L [mm],L [mm]\n40,10,90", (COLUMN, "col2", "none"), "length_mm", [90]),
        (
            "d [%],L [mm],Thickness [mm]\n9,9,6\n9,9,7\n9,9,8",
            (COLUMN, "Thickness [mm]", "wall"),
            "wall_mm",
            [6, 7, 8],
        ),
        (
            "Event,d [%],L [mm]\nBlip 1,40,9\nBlip 2,20,9",
            (Topic.EVENT, "Blip", "manufacturing"),
            "manufacturing",
            [True] * 2,
        ),
        ("Type,d [%],L [mm]\n17,40,9", (Topic.EVENT, "17", "cluster"), "kind", ["cluster"]),
        ("Type,d [%],L [mm]\nANOM,40,9", (Topic.EVENT, "ANOM", "other"), "kind", ["other"]),
        (
            "Type,d [%],L [mm]\nDent,2,9\n,40,9",
            (Topic.EVENT, "(blank)", "metal-loss"),
            "kind",
            ["dent", "metal-loss"],
        ),
        (
            "d [%],L [mm]\n10,20\nL [mm],d [%]\n30,40",
            (Topic.HEADER_ROW, "", "1"),
            "depth_pct",
            [10],
        ),
        (
            "d [%],L [mm]\n10,20\nL [mm],d [%]\n30,40",
            (Topic.HEADER_ROW, "", "3"),
            "depth_pct",
            [40],
        ),
        (
            tally("Distance [m]", 12) + "\n" + tally("", 12).split("\n", 1)[1],
            (Topic.RESTARTS, "", "continue"),
            "distance_m",
            [90, 180],
        ),
        (
            tally("Distance [m]", 12) + "\n" + tally("", 12).split("\n", 1)[1],
            (Topic.RESTARTS, "", "keep"),
            "distance_m",
            [90, 90],
        ),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(read, text, answer, column, expected):
    answer = Answer(*answer)
    with pytest.raises(QuestionError, match=answer.topic.option) as refusal:
        read(text)
    [question] = pickle.loads(pickle.dumps(refusal.value)).questions
    assert answer in [choice.answer for choice in question.choices]
    run = read(text, answer)
    assert run.anomalies[column].tolist() == pytest.approx(expected)
    assert run.mapping.answers == (answer,)


CLUSTER = "Distance [m],Event,d [%],L [mm]\n5,Cluster,40,200\n5,ML,40,30\n5.1,ML,20,90\n5.3,ML,9,9"


@pytest.mark.parametrize(
    ("text", "answer", "column", "before", "after"),
    [
        (
            "d [%],L [mm],Side\n40,9,1",
            (Topic.SURFACE, "1", "internal"),
            "surface",
            [""],
            ["internal"],
        ),
        ("d [%],L [mm],Clock\n40,9,7.15", (UNIT, "Clock", "hours"), "clock_h", [7.25], [7.15]),
        (
            "Event,d [%],L [mm]\nValve,40,9",
            (Topic.EVENT, "Valve", "metal-loss"),
            "kind",
            ["other"],
            ["metal-loss"],
        ),
        (
            "d [%],L [mm],To weld [m]\n9,9,2\n9,9,-3",
            (COLUMN, "To weld [m]", "to_weld"),
            "to_weld_m",
            [float("nan")] * 2,
            [2, 3],
        ),
    ],
)
def test_a_lesser_doubt_is_a_warning_with_its_option(read, text, answer, column, before, after):
    run = read(text)
    assert answer[0].option in run.warnings[0]
    assert run.anomalies[column].tolist() == pytest.approx(before, nan_ok=True)
    run = read(text, Answer(*answer))
    assert (run.anomalies[column].tolist(), run.warnings) == (pytest.approx(after), ())


def test_overlap_makes_members_only_when_the_user_says_so(read):
    run = read(CLUSTER)
    assert "--cluster-members" in run.warnings[0] and not run.anomalies["parent"].any()
    table = read(CLUSTER, Answer(Topic.MEMBERS, "", "overlap")).anomalies
    assert table["parent"].tolist() == [0, table["id"][0], table["id"][0], 0]


def test_a_code_page_with_no_known_word(read):
    text = "d [%],L [mm],Comment\n40,9,щучье озеро"
    assert "--encoding" in read(text, encoding="cp1251").warnings[0]
    run = read(text, Answer(Topic.ENCODING, "", "cp1251"), encoding="cp1251")
    assert (run.anomalies["comment"][0], run.warnings) == ("щучье озеро", ())


def test_a_remaining_wall_asks_for_the_full_one(read):
    text, wall = "Remaining wall [mm],L [mm]\n6,9", Answer(Topic.WALL, "", "0.5 in")
    with pytest.raises(QuestionError, match="--wall"):
        read(text)
    assert read(text, wall).anomalies["depth_mm"].tolist() == [6.7]
    run = read("d [%],L [mm]\n6,9", wall)
    assert run.anomalies["wall_mm"].isna().all() and not run.mapping.answers


@pytest.mark.parametrize(
    ("text", "column", "expected"),
    [
        ("Depth,L [mm],t [mm]\n12,9,7.1\n35,9,7.1", "depth_pct", [12, 35]),
        ("Depth,L [mm]\n10,9\n45,9", "depth_pct", [10, 45]),
        ("d [%],L [mm],WT\n9,9,7.1", "wall_mm", [7.1]),
        ("d [%],L [in],WT\n9,9,0.5", "wall_mm", [12.7]),
        ("d [%],L [in],OD\n9,9,24", "od_mm", [609.6]),
        ("d [%],L [mm],SMYS\n9,9,52000", "smys_mpa", [358.5274]),
        (tally("Odometer", 40), "distance_m", [91.44]),
        (tally("Odometer", 12000), "distance_m", [90]),
    ],
)
def test_a_unit_that_the_values_prove_is_taken_and_said(read, text, column, expected):
    run = read(text)
    assert run.anomalies[column].tolist() == pytest.approx(expected)
    assert "states no unit" in run.warnings[0] and "--column-unit" in run.warnings[0]


def test_all_questions_come_at_once_with_a_preview(text_file):
    reading = study_listing(text_file("Title\nEvent,Depth,Length,Other\nBlip,0.4,30,x"))
    assert [question.target for question in reading.questions] == ["Depth", "Length", "Blip"]
    assert (reading.run, reading.preview.header_row, reading.preview.rows) == (None, 2, (3,))
    shown = [(c.header, c.field, c.unit, c.cells) for c in reading.preview.columns]
    assert shown[1:] == [
        ("Depth", "depth", None, ("0.4",)),
        ("Length", "length", None, ("30",)),
        ("Other", None, None, ("x",)),
    ]


def test_a_table_with_no_header(read):
    with pytest.raises(QuestionError, match=r"no header row.*col3"):
        read("40,100\n20,30")
    answers = [(COLUMN, "col1", "depth"), (COLUMN, "col2", "length")]
    answers += [(UNIT, "depth", "%"), (UNIT, "col2", "mm")]
    table = read("40,100\n20,30", *(Answer(*answer) for answer in answers)).anomalies
    assert table[["row", "depth_pct", "length_mm"]].to_numpy().tolist() == [
        [1, 40, 100],
        [2, 20, 30],
    ]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ((COLUMN, "Dept", "depth"), "no column 'Dept'"),
        ((COLUMN, "d [%]", "dept"), "'dept' is not one of"),
        ((UNIT, "length", "psi"), "not in psi"),
        ((UNIT, "col9", "mm"), "no column 'col9'"),
        ((Topic.HEADER_ROW, "", "70"), "no row 70"),
        ((Topic.ENCODING, "", "klingon"), "not known"),
        ((Topic.SHEET, "Welds", "use"), "has no sheets"),
        ((Topic.EVENT, "Blip", "rust"), "not one of"),
    ],
)
def test_a_wrong_answer_is_refused(read, answer, message):
    with pytest.raises(InputError, match=message):
        read("d [%],L [mm]\n40,9", Answer(*answer))


def test_a_template_is_recognised_by_its_header_wherever_that_stands(text_file):
    answers = [(COLUMN, "Was", "depth"), (UNIT, "Was", "fraction"), (Topic.EVENT, "*", "other")]
    answers += [(Topic.EVENT, "Blip", "metal-loss")]
    mapping = ListingMapping(tuple(Answer(*answer) for answer in answers))
    first = study_listing(text_file("Event,Was,L [mm]\nBlip,0.4,9"), mapping=mapping)
    templates.save_template(templates.template_of("Vendor Ü", first.preview.headers, mapping))
    known = templates.saved_templates()

    run = read_listing(text_file("Title\nEVENT;Was ;L [mm]\nBlip;0,2;9"), templates=known)
    assert (run.metal_loss()["depth_pct"].tolist(), run.mapping.template) == ([20], "Vendor Ü")
    with pytest.raises(QuestionError, match="'Blob'"):
        read_listing(text_file("Event,Was,L [mm]\nBlob,0.4,9"), templates=known)
    with pytest.raises(QuestionError, match="no depth column"):
        read_listing(text_file("Event,Was,L [in]\nBlip,0.4,9"), templates=known)


def test_bad_templates(text_file):
    for name in ("../up", "", "NUL"):
        with pytest.raises(InputError, match="cannot be a template's name"):
            templates.save_template(templates.template_of(name, (), ListingMapping()))
    with pytest.raises(InputError, match="no template 'gone'"):
        templates.find_template("gone")
    with pytest.raises(InputError, match="not a template"):
        templates.find_template(str(text_file('answers = [["colour", "a", "b"]]', name="a.toml")))
