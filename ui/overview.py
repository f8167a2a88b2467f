"""The Overview workspace: the five main panels of the others, together."""

from ui.defect_workspace import DefectWorkspace
from ui.shell import Shell
from ui.workspace import Workspace

_COLUMNS = (
    (40, (("defects",), ("schedule",))),
    (30, (("view",), ("probability",))),
    (30, (("profiles",),)),
)


class Overview(Workspace):
    def __init__(self, shell: Shell, defect: DefectWorkspace) -> None:
        self._line = shell.workspaces["line"]
        super().__init__(shell, "overview", "Overview", _COLUMNS, self._line.banner)
        self.docks = {
            name: self._line.docks[name] for name in ("defects", "schedule", "probability")
        }
        self.docks |= {"view": self._line.docks["3d"], "profiles": defect.docks["profiles"]}
        self._defect = defect
        shell.document.selection_changed.connect(self._follow_selection)
        shell.refreshed.connect(self._name_profiles)

    def _follow_selection(self) -> None:
        """The profiles are those of the selected defect, if it has been assessed by hand."""
        document = self.shell.document
        if document.project and document.results and self.docks["profiles"].isVisible():
            ids = set(document.results.ids[document.selection[:100]].tolist())
            for manual in (each for each in document.project.manual if each.anomaly_id in ids):
                self._defect.choose(manual.id)

    def _name_profiles(self) -> None:
        manual, title = self._defect.manual, self._defect.profiles_title
        is_ours = manual and not self._defect.form.isVisible()
        self.docks["profiles"].setWindowTitle(
            f"{title} of {manual.name}" if manual and is_ours else title
        )

    @property
    def is_ready(self) -> bool:
        return self._line.is_ready
