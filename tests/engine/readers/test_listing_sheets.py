"""One run on several sheets, the markup of other workbooks, and a file that is studied again."""

import zipfile
from pathlib import Path

import pytest

from engine.model.mapping import Answer, ListingMapping, Topic
from engine.readers import listing
from engine.readers.listing import ListingFile, QuestionError, SheetChoiceError, read_listing

FILES = Path(__file__).parent / "files"
HEAD = ["Distance [m]", "Depth [%]", "Length [mm]"]
WELDS = [["Distance [m]", "Joint", "Wall [mm]"], [0, 10, 9.5], [12, 20, 7.1]]


def using(*sheets, value="use"):
    return ListingMapping(tuple(Answer(Topic.SHEET, sheet, value) for sheet in sheets))


def test_external_and_internal_sheets_are_one_run(workbook):
    inches = [["Length [in]", "Distance [m]", "Depth [%]"], [2, 15, 60], [1, 5, 20]]
    path = workbook(External=[HEAD, [5, 20, 25.4]], Internal=inches, Welds=WELDS)
    run = read_listing(path)
    names = ["row", "surface", "depth_pct", "length_mm", "wall_mm", "joint"]
    assert run.metal_loss()[names].to_numpy().tolist() == [
        [2, "external", 20, 25.4, 9.5, "10"],
        [10002, "internal", 60, 50.8, 7.1, "20"],
        [10003, "internal", 20, 25.4, 9.5, "10"],
    ]
    assert run.anomalies["id"].is_unique and "its row 2 is row 10002" in run.warnings[0]
    assert read_listing(path, run.sheet, mapping=run.mapping).anomalies.equals(run.anomalies)
    alone = read_listing(path, "External")
    assert len(alone.anomalies) == 1 and '--other-sheet "Internal=use"' in alone.warnings[0]


def test_sections_are_merged_on_request_and_shared_rows_count_once(workbook):
    path = workbook(A=[HEAD, [5, 20, 30], [9, 30, 30]], B=[HEAD, [9, 30, 30], [15, 70, 40]])
    with pytest.raises(SheetChoiceError, match="--other-sheet"):
        read_listing(path)
    assert read_listing(path, mapping=using("B")).anomalies["depth_pct"].tolist() == [20, 30, 70]


def test_a_doubt_on_a_merged_sheet_is_asked(workbook):
    path = workbook(External=[HEAD, [5, 20, 30]], Internal=[HEAD, [7, 0.4, 30]])
    with pytest.raises(QuestionError, match=r"on sheet 'Internal'.*fractions"):
        read_listing(path)


def test_the_tally_is_read_if_it_has_every_row_of_its_extracts(workbook):
    tally = [HEAD, [5, 20, 30], [9, 70, 30]]
    run = read_listing(workbook(Worst=[HEAD, tally[2]], Tally=tally))
    assert (run.sheet, len(run.anomalies), run.warnings) == ("Tally", 2, ())
    path = workbook(Worst=[HEAD, [20, 75, 30]], Tally=tally)
    with pytest.raises(QuestionError, match="Worst=use"):
        read_listing(path)
    assert len(read_listing(path, mapping=using("Worst", value="skip")).anomalies) == 2


def test_metal_loss_on_a_sheet_named_like_a_summary_is_not_passed_over(workbook):
    path = workbook(**{"Anomalies": [HEAD, [5, 20, 30]], "Top of line": [HEAD, [9, 70, 30]]})
    assert '--other-sheet "Top of line=use"' in read_listing(path).warnings[0]


def in_hex(*pairs):
    return [tuple(map(bytes.fromhex, pair)) for pair in pairs]


# Each makes the weld's wall #REF!, and the depth 0.4 in a percent format.
EDITS = {
    "xls": in_hex(
        ("7e020a00020004001100db0e0000", "05020a0002000400110017010000"),
        ("1100a2000000", "1200a3000000"),
        ("e000140008001400", "e000140008000900"),
    ),
    "xlsb": in_hex(
        ("051004000000000000000000000000002340", "0309040000000000000017"),
        ("0200000000000000a2000000", "0200000001000000a3000000"),
        ("2f100000a400", "2f1000000900"),
    ),
    "ods": [
        (
            b'"float" office:value="9.5"><text:p>9.5',
            b'"string" office:string-value="" xmlns:c="urn:c" c:value-type="error"><text:p>#REF!',
        ),
        (b'"float" office:value="40"', b'"percentage" office:value="0.4"'),
    ],
}


@pytest.mark.parametrize("suffix", EDITS)
def test_error_cells_and_percent_formats_outside_xlsx(suffix, tmp_path):
    def edited(content):
        for old, new in EDITS[suffix]:
            content = content.replace(old, new)
        return content

    original, path = FILES / f"synthetic.{suffix}", tmp_path / "line"
    if suffix == "xls":
        path.write_bytes(edited(original.read_bytes()))
    else:
        with zipfile.ZipFile(original) as old, zipfile.ZipFile(path, "w") as new:
            for part in old.namelist():
                new.writestr(part, edited(old.read(part)))
    row = read_listing(path).anomalies.iloc[0]
    assert row["depth_pct"] == 40
    assert "wall '#REF!' (from row 3) is not a number" in row["problem"]


def test_a_file_is_parsed_once_until_it_changes(text_file, monkeypatch):
    opened, source = [], listing.Source
    monkeypatch.setattr(listing, "Source", lambda *given: opened.append(1) or source(*given))
    kept = ListingFile(text_file("Depth [%],Length\n40,2"))
    inches = ListingMapping((Answer(Topic.UNIT, "Length", "in"),))
    assert kept.study().run is None
    assert kept.study(mapping=inches).run.anomalies["length_mm"].tolist() == [50.8]
    assert len(opened) == 1
    text_file("Depth [%],Length\n40,10")
    assert kept.study(mapping=inches).run.anomalies["length_mm"].tolist() == [254]
