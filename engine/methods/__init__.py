"""The table of all assessment methods. Tables, forms, samplers and reports go through it."""

from collections.abc import Mapping
from types import MappingProxyType

from engine.methods._b31g import ModifiedB31G, OriginalB31G
from engine.methods._dnv import DnvPartA, DnvPartB
from engine.methods._others import ModifiedDnv, Pcorrc, Shell92
from engine.methods._plastic_flow import PlasticFlow
from engine.methods.method import Method
from engine.model.errors import InputError

__all__ = ["METHODS", "Method", "method_named"]

METHODS: Mapping[str, Method] = MappingProxyType(
    {
        method.id: method
        for method in (
            OriginalB31G(),
            ModifiedB31G(),
            DnvPartA(),
            DnvPartB(),
            Pcorrc(),
            Shell92(),
            ModifiedDnv(),
            PlasticFlow(),
        )
    }
)


def method_named(method_id: str) -> Method:
    if method_id not in METHODS:
        raise InputError(f"'{method_id}' is not a method. Use one of: {', '.join(METHODS)}.")
    return METHODS[method_id]
