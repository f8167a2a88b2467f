import pytest

from engine.model.errors import InputError
from engine.readers.pressure_profile import read_pressure_profile


def test_a_profile_from_text(text_file):
    path = text_file("KP;Pressure (bar);Elevation [ft]\n0;70;100\n12,5;64,5;-10\n")
    profile = read_pressure_profile(path)
    assert (profile.name, profile.distance_m) == ("line.csv", (0, 12500))
    assert profile.pressure_mpa == pytest.approx((7, 6.45))
    assert profile.elevation_m == pytest.approx((30.48, -3.048))


def test_a_profile_from_a_workbook_needs_no_elevation(workbook):
    rows = [["Distance", "MAOP"], ["m", "kPa"], [0, 7000], [500, 6000]]
    profile = read_pressure_profile(workbook(Notes=[["Line 4"]], Hydraulics=rows))
    assert (profile.pressure_mpa, profile.elevation_m) == ((7, 6), None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Distance [m],Flow\n0,1\n5,1", "no pressure column"),
        ("Distance [m],Pressure\n0,70\n5,60", "no unit"),
        ("Distance [m],Pressure [bar],Elevation\n0,70,1\n5,60,2", "no unit"),
        ("Distance [m],Pressure [bar]\n0,70\n5,high\n9,60", "row 3 .high."),
        ("Distance [m],Pressure [bar]\n0,70\n5,\n9,60", "row 3 .blank."),
        ("Distance [m],Pressure [bar]\n0,70\n5,65,5\n9,60", "row 3: more cells"),
        ("Distance [m],Pressure [bar]\n5,70\n0,60", "from upstream to downstream"),
    ],
)
def test_refusals(text_file, text, message):
    with pytest.raises(InputError, match=message):
        read_pressure_profile(text_file(text))
