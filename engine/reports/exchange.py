"""Results for other systems, in the engine's units: CSV, JSON, and layers for a map."""

import json
import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import IO, Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd

from engine.model.arrays import Floats
from engine.model.progress import Progress, part, silent
from engine.model.route import GEOGRAPHIC, Route
from engine.model.units import UnitSystem
from engine.reliability.measures import LEVELS
from engine.reports import _rows
from engine.reports._colours import LEVEL_INKS, VERDICT_INKS
from engine.reports.columns import COLUMNS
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

    def cells(name: str, values: pd.Series) -> _rows.Cells:
        if _rows.is_number(values):
            return _rows.file_numbers(name, values)
        return _rows.dates(values) if _rows.is_date(values) else _rows.texts(values, quoted)

    def lines(chunk: pd.DataFrame) -> memoryview:
        parts = [part for column in chunk.items() for part in (cells(*column), ",")]
        return _rows.joined([*parts[:-1], "\n"], len(chunk))

    with path.open("wb") as file:
        file.write((",".join(map(quoted, frame)) + "\n").encode())
        file.writelines(_rows.in_chunks(frame, lines, progress))


def _json_values(name: str, values: pd.Series) -> _rows.Cells:
    if _rows.is_number(values):
        return _rows.file_numbers(name, values, blank="null", infinities=("null", "null"))
    if _rows.is_date(values):
        return _rows.dates(values, '"{}"'.format, "null")
    return _rows.texts(values, json.dumps, "null")


def _object(frame: pd.DataFrame) -> list[_rows.Cells | str]:
    parts: list[_rows.Cells | str] = []
    for number, (name, values) in enumerate(frame.items()):
        parts += [f"{',' if number else '{'}{json.dumps(name)}:", _json_values(name, values)]
    return [*parts, "}"]


def _items(frame: pd.DataFrame) -> memoryview:
    return _rows.joined([",\n", *_object(frame)], len(frame))


def _write_list(file: IO[bytes], chunks: Iterator[memoryview]) -> None:
    """Each item starts with a comma."""
    file.write(b"[")
    for number, chunk in enumerate(filter(len, chunks)):
        file.write(chunk[int(number == 0) :])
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
            _write_list(file, _rows.in_chunks(frame, _items, step))
        file.write(b"\n}\n")


def _for_map(defects: pd.DataFrame) -> pd.DataFrame:
    of_plan = [name for name in ("consequence_class", "risk", "currency") if name in defects]
    return defects[[*MAP_COLUMNS, *of_plan, *GEOGRAPHIC]]


def _most_urgent(defects: pd.DataFrame) -> pd.DataFrame:
    """Of those that have coordinates."""
    placed = np.flatnonzero(defects[GEOGRAPHIC[0]].notna())
    order = np.lexsort(
        (-defects["erf"].to_numpy()[placed], defects["verdict"].cat.codes.to_numpy()[placed])
    )
    return _for_map(defects).take(placed[order[:_MOST_PLACEMARKS]])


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

    def features(frame: pd.DataFrame, layer: str, kind: str, *points: Any) -> memoryview:
        start = f',\n{{"type":"Feature","geometry":{{"type":"{kind}","coordinates":'
        properties = _object(frame.assign(layer=layer))
        return _rows.joined([start, *points, '},"properties":', *properties, "}"], len(frame))

    def of_defects(chunk: pd.DataFrame) -> memoryview:
        if (chunk := chunk[chunk[GEOGRAPHIC[0]].notna()]).empty:
            return memoryview(b"")
        x, y = (_json_values(name, chunk[name]) for name in GEOGRAPHIC)
        return features(
            chunk.drop(columns=list(GEOGRAPHIC)), "defects", "Point", "[", x, ",", y, "]"
        )

    def every() -> Iterator[memoryview]:
        if lines := _stretches(segments, route):
            points = pd.Series([json.dumps(line.tolist()) for line in lines.values()])
            rows = segments.iloc[list(lines)]
            yield features(rows, "segments", "LineString", _rows.texts(points, str))
        yield from _rows.in_chunks(_for_map(defects), of_defects, progress)

    with path.open("wb") as file:
        file.write(b'{"type":"FeatureCollection","features":')
        _write_list(file, every())
        file.write(b"}\n")


def _xml(text: Any) -> str:
    return escape(re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", " ", str(text)))


@lru_cache(maxsize=20_000, typed=True)
def _datum(key: str, value: Any, units: UnitSystem) -> str:
    column = COLUMNS.get(key)
    # A viewer shows the value as HTML, so text is escaped for that as well as for XML.
    text = str(value) if isinstance(value, str) or not column else column.text(value, units)
    label = column.header(units) if column else key.capitalize()
    return (
        f'<Data name="{key}"><displayName>{_xml(label)}</displayName>'
        f"<value>{_xml(escape(text))}</value></Data>"
    )


def _placemark(name: str, style: str, row: Mapping[str, Any], shape: str, units: UnitSystem) -> str:
    data = [
        _datum(key, value, units)
        for key, value in row.items()
        if key not in GEOGRAPHIC and not pd.isna(value) and value != ""
    ]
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
    shown = _most_urgent(defects)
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
            row, points = rows[position], " ".join(f"{x:.8f},{y:.8f}" for x, y in line.tolist())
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
