"""Any input of the model in words and numbers, with the label and the unit that belong to it."""

import dataclasses
import datetime
import enum
import hashlib
import numbers
from typing import Any

import numpy as np

from engine.model.dossier import Value
from engine.model.setting import Number, SettingGroup
from engine.model.units import Depth, Quantity

# The engine puts the unit in a name's end. Longer ends stand first.
_UNITS = {
    "_mm_yr": Quantity.RATE,
    "_kg_m3": Quantity.DENSITY,
    "_years": Quantity.YEARS,
    "_mpa": Quantity.PRESSURE,
    "_pct": Quantity.PERCENT,
    "_mm": Quantity.LENGTH,
    "_m": Quantity.DISTANCE,
}
_STRESSES = ("smys", "smts", "stress", "yield", "uts", "tensile")
_WORDS = {
    "runs": "inspection", "manual": "manual assessment", "file_name": "file", "sha256": "SHA-256",
    "code": "code deadlines", "level3": "Level 3", "scan": "grid", "grid": "", "dossier": "",
    "records": "", "subject": "about", "anomaly_id": "anomaly", "old_id": "old", "new_id": "new",
    "planning": "plan", "consequence_class": "class", "latitude_deg": "latitude",
    "longitude_deg": "longitude", "settings": "", "pipe": "", "flaw": "", "od": "outside diameter",
    "smys": "SMYS", "smts": "SMTS", "maop": "MAOP", "erf": "ERF", "rsf": "RSF", "fpr": "FPR",
}  # fmt: skip


def label_of(name: str) -> str:
    """
    >>> label_of("length_mm"), label_of("erf_above"), label_of("clock_h")
    ('length', 'ERF above', 'clock hours')
    """
    if name in _WORDS:
        return _WORDS[name]
    stem = next((name.removesuffix(end) for end in _UNITS if name.endswith(end)), name)
    words = [_WORDS.get(word) or word for word in stem.split("_")]
    return " ".join("hours" if word == "h" else word for word in words)


def quantity_of(name: str) -> Quantity:
    quantity = next((q for end, q in _UNITS.items() if name.endswith(end)), Quantity.NUMBER)
    is_stress = quantity is Quantity.PRESSURE and any(word in name for word in _STRESSES)
    return Quantity.STRESS if is_stress else quantity


def is_record(value: Any) -> bool:
    return dataclasses.is_dataclass(value) and not isinstance(value, Depth)


def value_of(name: str, value: Any) -> Value:
    """A single value; of anything large, its size and a hash by which to know it."""
    match value:
        case None:
            return Value()
        case Depth():
            quantity = Quantity.PERCENT if value.relative else Quantity.WALL
            return Value(number=value.value, quantity=quantity)
        case bool() | np.bool_():
            return Value(text="yes" if value else "no")
        case enum.Enum():
            return Value(text=value.name.lower().replace("_", " "))
        case numbers.Integral() if quantity_of(name) is Quantity.NUMBER:
            return Value(text=str(value))
        case numbers.Real():
            return Value(number=float(value), quantity=quantity_of(name))
        case str() | datetime.date():
            return Value(text=str(value))
        case bytes():
            return Value(text=f"{len(value):,} bytes, {fingerprint(value)}")
        case np.ndarray():
            size = " × ".join(map(str, value.shape))
            return Value(text=f"{size} values, {fingerprint(np.ascontiguousarray(value).data)}")
    return Value(text=f"{len(value):,} {'rows' if hasattr(value, 'equals') else 'entries'}")


def fingerprint(content: bytes | memoryview) -> str:
    return f"SHA-256 {hashlib.sha256(content).hexdigest()[:12]}"


def setting_value(group: SettingGroup, key: str) -> Value:
    """As it holds, whether given or not."""
    setting, value = group.declared[key], getattr(group, key)
    if value is None:
        return Value(text=setting.blank or "not given")
    if isinstance(setting, Number):
        return Value(number=float(value), quantity=setting.quantity)
    return value_of(key, value) if isinstance(value, Depth) else Value(text=setting.text(value))
