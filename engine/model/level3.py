"""What a Level 3 analysis takes besides the flaw."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Level3:
    pass
