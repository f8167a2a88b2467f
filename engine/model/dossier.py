"""Notes, photos, the audit trail and issued reports."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Dossier:
    pass
