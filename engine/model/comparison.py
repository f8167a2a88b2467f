"""The user's word on how runs compare."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Comparison:
    pass
