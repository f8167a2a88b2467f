"""Field measurements and overrides."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Records:
    pass
