"""Sized cracks of a synthetic listing are checked as metal loss is."""


def test_a_sized_crack_gets_the_checks_of_a_row(read):
    rows = read("""
        Distance [m],Event,Wall [mm],Depth [%],Length [mm],Comment
        10,Corrosion,7.9,30,50,
        20,Crack,7.9,>40,50,
        30,Crack,7.9,30,>50,
        40,Crack,7.9,30,50,in dent
        50,Crack,7.9,,50,
    """).anomalies
    assert ["no upper limit" in text for text in rows["problem"]] == [0, 1, 1, 0, 0]
    assert rows["problem"].tolist()[3:] == ["", ""]
    assert rows["in_dent"].tolist() == [0, 0, 0, 1, 0]
