"""A dig's joints unrolled. Defects are to scale, but no smaller than can be seen."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.reports._colours import GREY, INK, VERDICT_INKS
from engine.reports._dig_site import LONGEST_JOINT_M, Site
from engine.reports.pdf import Shape, Sketch
from engine.strength.acceptance import Verdict

_LEFT, _TOP, _WIDTH, _HEIGHT = 11.0, 4.0, 162.0, 32.0
_MOST_DRAWN, _SMALLEST_MM = 300, 0.9


def _y(hours: float) -> float:
    return _TOP + _HEIGHT * hours / 12


def joint_sketch(rows: Sequence[Any], numbers: Mapping[int, int], site: Site) -> Sketch:
    """The rows all have a distance, and the most urgent comes first. Numbers are by row."""
    starts = [d.distance_m for d in rows]
    ends = [d.distance_m + d.length_mm / 1e3 for d in rows if d.length_mm > 0]
    first, last = site.span(starts)
    near = [
        k
        for k in range(max(first, 0), min(last + 1, len(site.welds_m)))
        if min(starts) - LONGEST_JOINT_M <= site.welds_m[k] <= max(starts) + LONGEST_JOINT_M
    ]
    welds = [site.welds_m[k] for k in near]
    welds = welds or [d.distance_m - d.up_m for d in rows[:1] if d.up_m <= LONGEST_JOINT_M]
    reach = [*welds, *starts, *ends]
    margin = max(0.04 * np.ptp(reach), 0.3)
    start, scale = min(reach) - margin, _WIDTH / (np.ptp(reach) + 2 * margin)

    def x(metres: float) -> float:
        return _LEFT + (metres - start) * scale

    shapes = [
        Shape("box", _LEFT, _TOP, _WIDTH, _HEIGHT, colour="#f3f5f7"),
        Shape("right", _LEFT + _WIDTH, 0.6, text="downstream →"),
    ]
    for hour in range(0, 13, 3):
        shapes.append(Shape("line", _LEFT, _y(hour), _WIDTH, colour="#c9ced4", weight=0.3))
        shapes.append(Shape("right", _LEFT - 1.5, _y(hour), text=f"{hour or 12}:00"))
    shapes += [Shape("line", x(w), _TOP - 1, 0, _HEIGHT + 2, colour=INK, weight=1.6) for w in welds]
    marks = {w: f"weld {site.far_text(w)}" for w in welds}
    if len(welds) < 2:
        marks |= {at: site.far_text(at) for at in (min(reach), max(reach)) if at not in marks}
    labelled = -math.inf
    for at, text in sorted(marks.items()):
        if (middle := min(x(at), _WIDTH)) > labelled + 24:
            shapes.append(Shape("center", middle, _y(12) + 3.5, text=text))
            labelled = middle
    for k in near[:-1]:
        if math.isfinite(seam := site.seams_h[k]):
            begin, end = x(site.welds_m[k]), x(site.welds_m[k + 1])
            shapes.append(Shape("line", begin, _y(seam % 12), end - begin, colour=INK, dashed=True))
    boxes: list[Shape] = []
    labels: list[Shape] = []
    for d in rows[:_MOST_DRAWN]:
        w = max(_SMALLEST_MM, d.length_mm / 1e3 * scale)
        h = min(max(_SMALLEST_MM, _HEIGHT * d.width_mm / (math.pi * d.od_mm)), _HEIGHT)
        ink = VERDICT_INKS[Verdict(d.code)] if d.due_now else GREY
        y = _TOP + 1.5 if math.isnan(d.clock_h) else _y(d.clock_h % 12)
        box = Shape("box", x(d.distance_m), y - h / 2, w, h, colour=ink)
        if math.isnan(d.clock_h):
            boxes.append(replace(box, kind="line", y=_TOP, w=0, h=_HEIGHT, dashed=True))
        else:  # What passes 12 o'clock comes in at the other edge.
            for top in (box.y - _HEIGHT, box.y, box.y + _HEIGHT):
                if (above := max(top, _TOP)) < (below := min(top + h, _y(12))):
                    boxes.append(replace(box, y=above, h=below - above))
        if d.row in numbers:
            middle = box.x + w / 2 - 1.2 if w > 4 and h > 2.5 else box.x + w + 0.4
            labels += _label(str(numbers[d.row]), middle, y, labels)
    return Sketch("", (*shapes, *boxes[::-1], *labels), _y(12) + 5)


def _label(text: str, x: float, y: float, others: list[Shape]) -> list[Shape]:
    """At its defect, unless that would cover the number of a more urgent one."""
    for height in (y, y - 2.4, y + 2.4):
        if all(abs(other.x - x) > 3.6 or abs(other.y - height) > 2.3 for other in others):
            return [Shape("tag", x, height, text=text)]
    return []
