"""Results for other systems, in the engine's units: CSV, JSON, and layers for a map."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from engine.model.arrays import Floats
from engine.model.progress import Progress, part, silent
from engine.model.units import UnitSystem
from engine.reliability.measures import LEVELS
from engine.reports import _rows
from engine.reports._colours import LEVEL_INKS, VERDICT_INKS
from engine.reports.columns import COLUMNS
from engine.reports.places import GEOGRAPHIC, Route
from engine.reports.render import spreadsheet_text, to_json
from engine.strength.acceptance import Verdict

SCHEMA_VERSION = 1
MAP_COLUMNS = [
    "row", "verdict", "reason", "limits", "distance_m", "joint", "clock", "depth_pct", "length_mm",
    "width_mm", "wall_mm", "erf", "safe_mpa", "pof_next", "repair_year", "dig", "comment",
    "cluster", "cluster_erf", "cluster_safe_mpa", "position",
]  # fmt: skip
# A globe viewer stalls on many more.
_MOST_PLACEMARKS = 20_000


def write_csv(frame: pd.DataFrame, path: Path, progress: Progress = silent) -> None:
    def quoted(value: Any) -> str:
        text = spreadsheet_text(str(value))
        return '"' + text.replace('"', '""') + '"' if re.search('[",\r\n]', text) else text

    def cells(name: str, values: pd.Series) -> _rows.Texts:
        if _rows.is_number(values):
            return _rows.file_numbers(name, values)
        return _rows.dates(values) if _rows.is_date(values) else _rows.texts(values, quoted)

    with path.open("wb") as file:
        file.write((",".join(map(quoted, frame)) + "\n").encode())
        for chunk in _rows.chunks(frame, progress):
            columns = [pc.fill_null(cells(*column), "") for column in chunk.items()]
            _rows.write(file, _rows.joined(pc.binary_join_element_wise(*columns, ","), "\n"))


def _json_values(name: str, values: pd.Series) -> _rows.Texts:
    if _rows.is_number(values):
        finite = values.mask(np.isinf(values)) if values.dtype.kind == "f" else values
        found = _rows.file_numbers(name, finite)
    elif _rows.is_date(values):
        found = _rows.joined('"', _rows.dates(values), '"')
    else:
        found = _rows.texts(values, json.dumps)
    return pc.fill_null(found, "null")


def _objects(frame: pd.DataFrame) -> _rows.Texts:
    parts = []
    for number, (name, values) in enumerate(frame.items()):
        parts += [f"{',' if number else '{'}{json.dumps(name)}:", _json_values(name, values)]
    return _rows.joined(*parts, "}")


def _write_list(file: IO[bytes], items: Iterator[_rows.Texts]) -> None:
    file.write(b"[")
    for number, chunk in enumerate(items):
        _rows.write(file, _rows.joined(",\n", chunk), skip=int(number == 0))
    file.write(b"\n]")


def write_json(
    head: Mapping[str, Any],
    tables: Mapping[str, pd.DataFrame],
    path: Path,
    progress: Progress = silent,
) -> None:
    """The head's keys, then each table as a list of objects. See results.schema.json."""
    with path.open("wb") as file:
        head = {"format": "wallwise-results", "schema_version": SCHEMA_VERSION, **head}
        file.write(to_json(head).removesuffix("\n}").encode())
        for number, (name, frame) in enumerate(tables.items()):
            step = part(progress, number / len(tables), (number + 1) / len(tables))
            file.write(f",\n{json.dumps(name)}: ".encode())
            _write_list(file, map(_objects, _rows.chunks(frame, step)))
        file.write(b"\n}\n")


def _placed(defects: pd.DataFrame) -> pd.DataFrame:
    return defects.loc[defects[GEOGRAPHIC[0]].notna(), [*MAP_COLUMNS, *GEOGRAPHIC]]


def _stretches(segments: pd.DataFrame, route: Route) -> dict[int, Floats]:
    """The points of each segment, by its position, as far as the route is known."""
    lines, known = {}, route.distance_m
    for position, (start, end) in enumerate(segments[["from_m", "to_m"]].to_numpy()):
        if len(known) and (start := max(start, known[0])) < (end := min(end, known[-1])):
            first, last = route.at(np.array([start, end]), np.inf)
            inner = route.points[
                np.searchsorted(known, start, "right") : np.searchsorted(known, end)
            ]
            lines[position] = np.vstack([first, inner[:: 1 + len(inner) // 500], last]).round(8)
    return lines


def write_geojson(
    defects: pd.DataFrame,
    segments: pd.DataFrame,
    route: Route,
    path: Path,
    progress: Progress = silent,
) -> None:
    """RFC 7946: a LineString for each segment, and a Point for each defect that has a place."""

    def features(frame: pd.DataFrame, layer: str, kind: str, *points: Any) -> _rows.Texts:
        start = f'{{"type":"Feature","geometry":{{"type":"{kind}","coordinates":'
        properties = _objects(frame.assign(layer=layer))
        return _rows.joined(start, *points, '},"properties":', properties, "}")

    def every() -> Iterator[_rows.Texts]:
        if lines := _stretches(segments, route):
            points = pd.Series([json.dumps(line.tolist()) for line in lines.values()])
            rows = segments.iloc[list(lines)]
            yield features(rows, "segments", "LineString", _rows.texts(points, str))
        for chunk in _rows.chunks(_placed(defects), progress):
            x, y = (_json_values(name, chunk[name]) for name in GEOGRAPHIC)
            yield features(chunk[MAP_COLUMNS], "defects", "Point", "[", x, ",", y, "]")

    with path.open("wb") as file:
        file.write(b'{"type":"FeatureCollection","features":')
        _write_list(file, every())
        file.write(b"}\n")


def _xml(text: Any) -> str:
    return escape(re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", " ", str(text)))


def _placemark(name: str, style: str, row: Mapping[str, Any], shape: str, units: UnitSystem) -> str:
    data = []
    for key, value in row.items():
        if key not in GEOGRAPHIC and not pd.isna(value) and value != "":
            column = COLUMNS.get(key)
            is_text = isinstance(value, str) or not column
            # A viewer shows the value as HTML, so text is escaped for that as well as for XML.
            text = (
                escape(str(value)) if is_text or not column else escape(column.text(value, units))
            )
            label = column.header(units) if column else key.capitalize()
            data.append(
                f'<Data name="{key}"><displayName>{_xml(label)}</displayName>'
                f"<value>{_xml(text)}</value></Data>"
            )
    return (
        f"<Placemark><name>{name}</name><styleUrl>#{style}</styleUrl>"
        f"<ExtendedData>{''.join(data)}</ExtendedData>{shape}</Placemark>\n"
    )


def write_kml(
    title: str,
    defects: pd.DataFrame,
    segments: pd.DataFrame,
    route: Route,
    path: Path,
    units: UnitSystem = UnitSystem.SI,
) -> None:
    """A folder of segments, coloured by warning level, and one of defects for each verdict."""
    shown = _placed(defects).sort_values(["verdict", "erf"], ascending=[True, False])
    shown = shown.iloc[:_MOST_PLACEMARKS]
    about = f"{len(shown):,} of the {len(defects):,} defects: those that have coordinates"
    about += (
        ", the most urgent first. The GeoJSON file has all."
        if len(shown) == _MOST_PLACEMARKS
        else "."
    )
    inks = dict(zip(LEVELS, LEVEL_INKS, strict=True)) | {v.word: VERDICT_INKS[v] for v in Verdict}
    with path.open("w", encoding="utf-8") as file:
        file.write(
            '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
            f"<Document><name>{_xml(title)}</name><description>{about}</description>\n"
        )
        for name, ink in inks.items():
            colour = f"<color>ff{ink[5:7]}{ink[3:5]}{ink[1:3]}</color>"
            file.write(
                f'<Style id="{name}"><IconStyle>{colour}</IconStyle><LabelStyle><scale>0</scale>'
                f"</LabelStyle><LineStyle>{colour}<width>4</width></LineStyle></Style>\n"
            )
        file.write("<Folder><name>Segments</name>\n")
        rows = segments.to_dict("records")
        for position, line in _stretches(segments, route).items():
            row, points = rows[position], " ".join(f"{x:.8f},{y:.8f}" for x, y in line)
            shape = f"<LineString><tessellate>1</tessellate><coordinates>{points}</coordinates>"
            shape += "</LineString>"
            name = f"Segment {row['segment']}"
            file.write(_placemark(name, row["warning_level_next"], row, shape, units))
        file.write("</Folder>\n")
        for verdict, group in shown.groupby("verdict", observed=True):
            file.write(f"<Folder><name>{verdict}</name>\n")
            for row in group.to_dict("records"):
                point = ",".join(f"{row[name]:.8f}" for name in GEOGRAPHIC)
                shape = f"<Point><coordinates>{point}</coordinates></Point>"
                file.write(_placemark(f"Row {row['row']}", verdict, row, shape, units))
            file.write("</Folder>\n")
        file.write("</Document></kml>\n")
