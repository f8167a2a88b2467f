"""Headers as vendors in several countries write them, and those that only resemble them."""

import pytest

from engine.model.mapping import Answer, ListingMapping, Template, Topic
from engine.readers.listing import QuestionError, read_listing


@pytest.mark.parametrize(
    "header",
    [
        "Дистанция, м;№ секции;Толщ. стенки, мм;Глуб., %;Длина, мм",
        "绝对距离/m;管号;正常壁厚/mm;腐蚀深度/%;轴向长度/mm",
        "Hodômetro (m);Nº Tubo;Esp. (mm);Profundidade Máxima (% da espessura);Compr. (mm)",
        "Wegmarke [m];Rohr-Nr.;WD [mm];Max. Tiefe [%];Fehlerlänge [mm]",
        "PK (m);N° tube;Ép. nominale (mm);Profondeur max (% ép.);Long. (mm)",
        "Distancia (m);No. de junta;Espesor (mm);% Pérdida;Longitud axial (mm)",
    ],
)
def test_abbreviated_headers(read, header):
    table = read(f"{header}\n12,5;20;9,5;40;100").anomalies
    names = ["distance_m", "joint", "wall_mm", "depth_pct", "length_mm"]
    assert table[names].to_numpy().tolist() == [[12.5, "20", 9.5, 40, 100]]


@pytest.mark.parametrize(
    "lesser", ["Depth (prior run) (%)", "Глубина (средняя), %", "Profundidade (média) [%]"]
)
def test_a_mean_or_earlier_depth_is_not_the_depth(read, lesser):
    run = read(f"{lesser};Tool depth called [%];L [mm]\n10;40;100")
    assert run.anomalies["depth_pct"].tolist() == [40]


def test_an_unused_column_that_may_be_the_depth_is_named(read):
    assert "'Depth regraded [%]'" in read("d [%],Depth regraded [%],L [mm]\n10,40,9").warnings[0]


def test_a_defects_diameter_and_thinnest_wall_are_not_the_pipes(read):
    run = read("d [%],L [mm],Pit diameter [mm],NWT [mm],WT (min) [mm]\n40,90,90,10,6")
    assert run.anomalies["od_mm"].isna().all() and run.anomalies["wall_mm"].tolist() == [10]


def test_a_wall_that_looks_like_what_is_left_of_it_is_asked_about(read):
    rows = "".join(f"\n{d},50,10,{10 - d / 10}" for d in (20, 30, 40, 50))
    with pytest.raises(QuestionError, match=r"Defect WT \[mm\]=none"):
        read("d [%],L [mm],Nominal WT [mm],Defect WT [mm]" + rows)


@pytest.mark.parametrize("other", ["Distance [m]", "Cover [m]"])
def test_the_odometer_is_known_by_its_values(read, other):
    rows = "".join(f"\n{n * 7 % 12},{100 + n * 9},40,50" for n in range(10))
    run = read(f"{other},Abs. log. [m],d [%],L [mm]" + rows)
    assert run.anomalies["distance_m"].tolist() == list(range(100, 190, 9))
    assert "values rise" in run.warnings[0]


def test_d_over_t_is_a_fraction_and_a_row_of_maxima_is_no_defect(read):
    run = read("Distance [m],d/t,L [mm]\n5,0.4,50\n9,0.25,60\nMax,0.4,60")
    assert run.anomalies["depth_pct"].tolist() == [40, 25]


def test_a_remark_is_understood_or_named(read):
    run = read("Depth (min. 10%) [%],L (approximate) [mm],Wall (coating) [mm]\n40,50,3")
    assert run.anomalies["wall_mm"].isna().all()
    assert "'L (approximate) [mm]' was taken as the length" in run.warnings[0]


def test_long_is_a_length_with_a_unit_and_a_longitude_without(read):
    run = read("Prof. [%];Long. [mm];Latitud;Longitud\n40;50;19.4321;-99.1332")
    assert run.anomalies[["length_mm", "longitude_deg"]].to_numpy().tolist() == [[50, -99.1332]]


def test_a_class_named_like_a_total_is_data(read):
    assert len(read("Severity,d [%],L [mm]\nAverage,40,50\nAverage,30,20").anomalies) == 2


def test_a_recognised_template_does_not_make_percentages_of_fractions(text_file):
    percent = (Answer(Topic.UNIT, "Depth", "%"),)
    known = [Template("Acme", ("Depth", "L [mm]"), percent)]
    assert len(read_listing(text_file("Depth,L [mm]\n7,50"), templates=known).anomalies) == 1
    path = text_file("Depth,L [mm]\n0.73,50\n0.11,20")
    with pytest.raises(QuestionError, match="--column-unit"):
        read_listing(path, templates=known)
    run = read_listing(path, templates=known, mapping=ListingMapping(percent))
    assert run.anomalies["depth_pct"].tolist() == [0.73, 0.11]


@pytest.mark.parametrize(
    ("header", "row", "target", "unit"),
    [
        ("Depth,L [mm]", "0.73,50", "depth", "%"),
        ("Depth,L [mm]", "0.73,50", "col1", "%"),
        ("Depth,L [mm],WT [mm]", "40,50,9.5", "Depth", "mm"),
        ("d [%],Length", "40,1.5", "Length", "mm"),
        ("d [%],L [mm],WT", "40,50,0.375", "WT", "mm"),
    ],
)
def test_the_values_outweigh_a_recognised_templates_unit(text_file, header, row, target, unit):
    given = (Answer(Topic.UNIT, target, unit),)
    known = [Template("Acme", tuple(header.split(",")), given)]
    path = text_file("\n".join([header, *[row] * 6]))
    with pytest.raises(QuestionError, match=f"The template 'Acme' gives {unit}"):
        read_listing(path, templates=known)
    assert len(read_listing(path, templates=known, mapping=ListingMapping(given)).anomalies) == 6


def test_a_recognised_templates_unit_is_checked_on_an_added_sheet(workbook):
    header = ["Depth", "L [mm]"]
    path = workbook(External=[header, [40, 50], [20, 30]], Internal=[header, [0.73, 60], [0.2, 9]])
    known = [Template("Acme", tuple(header), (Answer(Topic.UNIT, "Depth", "%"),))]
    with pytest.raises(QuestionError, match=r"sheet 'Internal'.*fractions"):
        read_listing(path, templates=known)
