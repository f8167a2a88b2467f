"""The Overview workspace: the five main panels of the others, together."""

from ui.shell import Shell
from ui.workspace import Workspace

_COLUMNS = (
    (40, (("defects",), ("schedule",))),
    (30, (("view",), ("probability",))),
    (30, (("profiles",),)),
)


class Overview(Workspace):
    def __init__(self, shell: Shell) -> None:
        self._line, defect = shell.workspaces["line"], shell.workspaces["defect"]
        super().__init__(shell, "overview", "Overview", _COLUMNS, self._line.banner)
        self.docks = {
            name: self._line.docks[name] for name in ("defects", "schedule", "probability")
        }
        self.docks |= {"view": self._line.docks["3d"], "profiles": defect.docks["profiles"]}

    @property
    def is_ready(self) -> bool:
        return self._line.is_ready
