"""One known synthetic line, written in a random mix of the forms that listings come in."""

# ruff: noqa: E501

import csv
import datetime
import io
import random
import zipfile
from dataclasses import dataclass

import openpyxl

from engine.model.mapping import Answer, Topic

WELDS = [(1200.25 + 12.125 * n, 10 * n + 10, 7.14 if n < 5 else 9.52) for n in range(8)]
"""Distance in m, joint, wall in mm."""
LOSSES = [(0, 3.25, 35, 120.5, 7.5), (2, 0.75, 12, 30.5, 3.25), (2, 9.5, 62, 1250.5, 6.0)]
LOSSES += [(5, 6.0, 20, 45.5, 11.75), (7, 2.5, 78, 18.5, 0.5)]
"""Index of the weld, m from it, depth in %, length in mm, hours."""

# Distance, joint, event, depth, remaining wall, length, wall, clock; a weld, metal loss; code page.
_LANGUAGES = [
    "Log dist.|J. no.|Event|Depth|Remaining wall|Length|WT|O'clock|Girth Weld|Metal loss|cp1252",
    "Odometer|GW no.|Feature type|Peak depth|RWT|Axial length|t|Orientation|WELD|MELO-CORR|cp1252",
    "Hodômetro|Junta|Tipo|Prof.|Espessura remanescente|Compr.|Esp.|Posição horária|Solda|Corrosão|cp1252",
    "Progresiva|Tubo|Evento|Profundidad|Espesor remanente|Largo|Espesor|Orientación|Soldadura|Pérdida de metal|cp1252",
    "Distanz|Rohrnummer|Typ|Tiefe|Restwanddicke|Länge|Wanddicke|Uhrlage|Rundnaht|Korrosion|cp1252",
    "Distance|Numéro de tube|Type|Profondeur|Épaisseur résiduelle|Longueur|Épaisseur|Position horaire|Soudure|Perte de métal|cp1252",
    "Дистанция|Номер трубы|Тип|Глубина|Остаточная толщина|Длина|Толщина стенки|Угол|Шов|Коррозия|cp1251",
    "里程|管节号|特征类型|深度|剩余壁厚|长度|壁厚|时钟方位|环焊缝|金属损失|gbk",
]  # fmt: skip
_PER_M = {"m": 1, "km": 1e-3, "ft": 1 / 0.3048}
_PER_MM = {"mm": 1, "in": 1 / 25.4}


@dataclass
class Written:
    content: bytes
    answers: list[Answer]
    """To the questions that the file must raise."""
    first_row: int


def write_line(seed):
    chance = random.Random(seed)
    pick = chance.choice
    *names, weld, loss, code_page = pick(_LANGUAGES).split("|")
    along, size, thick = pick(list(_PER_M)), pick(list(_PER_MM)), pick(list(_PER_MM))
    depth_form = pick(["%", "%", "fraction", "mm", "in", "remaining"])
    clock_form, is_book = pick(["h:mm", "degrees", "hours"]), chance.random() < 0.3
    trap = pick([None, None, None, "fractions", "no unit", "event"])
    if trap == "fractions":
        depth_form = "fraction"
    wall_on_every_row, blank = chance.random() < 0.5, pick(["", "", " ", "-", "N/A", "NULL"])

    def depth(percent, wall):
        mm = percent * wall / 100
        forms = {"%": percent, "fraction": percent / 100, "mm": mm, "in": mm / 25.4}
        return forms.get(depth_form, (wall - mm) * _PER_MM[thick])

    def clock(hours):
        time = datetime.time(int(hours) or 12, int(hours % 1 * 60))
        text = time if is_book else f"{time.hour}:{time.minute:02d}"
        return {"degrees": hours * 30, "hours": hours}.get(clock_form, text)

    rows = []
    for index, (at, joint, wall) in enumerate(WELDS):
        t = wall * _PER_MM[thick]
        rows.append([at * _PER_M[along], str(joint), weld, blank, blank, t, blank])
        for _, offset, percent, length, hours in (each for each in LOSSES if each[0] == index):
            event = "Qzx" if trap == "event" and percent == 78 else loss
            row = [(at + offset) * _PER_M[along], blank, event, depth(percent, wall)]
            rows.append(
                [*row, length * _PER_MM[size], t if wall_on_every_row else blank, clock(hours)]
            )

    del names[3 if depth_form == "remaining" else 4]
    depth_unit = thick if depth_form == "remaining" else "%" if trap == "fractions" else depth_form
    units = [along, "", "", depth_unit, "" if trap == "no unit" else size, thick, clock_form]
    style = pick(["{} [{}]", "{} ({})", "{}, {}", "{}_{}", "{}\n[{}]", "second row"])
    head = [[style.format(n, u) if u else n for n, u in zip(names, units, strict=True)]]
    if style == "second row":
        head = [names, units]
    order = chance.sample(range(7), 7)
    answers = {
        "fractions": [Answer(Topic.UNIT, f"col{order.index(3) + 1}", "fraction")],
        "no unit": [Answer(Topic.UNIT, f"col{order.index(4) + 1}", size)],
        "event": [Answer(Topic.EVENT, "Qzx", "metal-loss")],
    }.get(trap, [])
    above = pick([[], [["Synthetic line"], []], [[], ["Client", "Nobody"], ["Page 1"]]])
    below = pick([[], [[], ["End of report"]], [[""] * 7] * 30])
    table = above + [[row[place] for place in order] for row in head + rows] + below
    content = _workbook(table) if is_book else _text(table, code_page, chance)
    return Written(content, answers, len(above) + len(head) + 1)


def _workbook(table):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in table:
        book.active.append([None if cell == "" else cell for cell in row])
    book.save(content)
    return content.getvalue()


def _text(table, code_page, chance):
    decimal = chance.choice(".,")
    thousands = chance.choice(["", "", " ", "," if decimal == "." else "."])

    def cell(value):
        if isinstance(value, str):
            return value
        return f"{value:,.8f}".translate({ord(","): thousands, ord("."): decimal})

    text = io.StringIO()
    ending, trailing = chance.choice(["\n", "\r\n", "\r"]), chance.choice([[], [""]])
    quoting = csv.QUOTE_ALL if ending == "\r" else csv.QUOTE_MINIMAL
    writer = csv.writer(
        text, delimiter=chance.choice(",;\t"), lineterminator=ending, quoting=quoting
    )
    writer.writerows([*map(cell, row), *trailing] for row in table)
    return text.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", code_page]))


def damage(content, chance):
    """Bytes that are changed, lost, repeated or cut off; in a workbook also inside its parts."""
    if content.startswith(b"PK") and chance.random() < 0.7:
        packed = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
            hit = chance.choice(
                [n for n in old.namelist() if "theme" not in n and "Props" not in n]
            )
            for name in old.namelist():
                new.writestr(
                    name, _mutated(old.read(name), chance) if name == hit else old.read(name)
                )
        return packed.getvalue()
    return _mutated(content, chance)


def _mutated(content, chance):
    content = bytearray(content)
    for _ in range(chance.randint(1, 4)):
        at, span = chance.randrange(len(content) + 1), chance.randint(1, 40)
        match chance.randrange(8):
            case 0:
                del content[at:]
            case 1:
                del content[at : at + span]
            case 2:
                content[at:at] = content[at : at + span]
            case _:
                content[at : at + 1] = bytes([chance.choice(b'\x00\xff\n",;-e09%<: ')])
    return bytes(content)
