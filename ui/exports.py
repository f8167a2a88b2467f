"""Results and reports, from the window to files."""

from functools import partial
from pathlib import Path

from ui.actions import Command
from ui.dialogs.prompts import choose_file, confirm
from ui.shell import Shell
from ui.studies import Studies


class Exports:
    def __init__(self, shell: Shell, studies: Studies) -> None:
        self._shell, self._studies = shell, studies
        self._document, self._jobs, self._window = shell.document, shell.jobs, shell.window
        shell.add_commands({
            "export": Command("&Export results…", self.export, lambda: shell.document.is_current,
                              "Ctrl+E", "CSV and JSON files, in mm and MPa"),
        })  # fmt: skip

    def export(self) -> None:
        from engine.reports.files import write_results

        assert self._document.results
        assessment = self._document.results.assessment

        def done(paths: list[Path]) -> None:
            self._shell.say(f"Wrote {len(paths)} files to {paths[0].parent}")

        def chosen(folder: Path) -> None:
            work = partial(
                write_results, assessment, folder, self._studies.sweep, self._studies.check
            )
            start = partial(self._jobs.start, "export", "Exporting", work, done)
            if (folder / "defects.csv").exists():
                confirm(self._window, f"{folder} already holds results.", "Replace them", start)
            else:
                start()

        choose_file(self._window, "Export the results to a folder", "", chosen)
