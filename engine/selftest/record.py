"""The verification record: what a quality system files."""

from pathlib import Path
from typing import Any

from engine.model.errors import InputError
from engine.model.letterhead import Letterhead
from engine.model.progress import Progress, silent
from engine.model.sections import Section, Table, Text
from engine.reports.render import plain_text
from engine.selftest.case import Check, Finding
from engine.selftest.cases import CASES
from engine.selftest.run import SelfTest
from engine.storage.atomic import write_file

_TITLE = "Verification record"
_SCOPE = (
    "Each case recomputes an answer that is known from a publication, another program, a closed "
    "form or a simulation's truth. A pass shows that this installation calculates as it should on "
    "this computer. It does not show that a method suits a given pipe, and is no certification."
)


def conclusion(test: SelfTest) -> str:
    count = len(test.findings)
    if failed := [finding.case.title for finding in test.findings if not finding.passed]:
        return (
            f"FAILED: {len(failed)} of {count} cases ({'; '.join(failed)}). Do not rely on this "
            "installation. Install wallwise again; if it still fails, report it with this record."
        )
    if not test.is_whole:
        return f"Incomplete: {count} of the {len(CASES)} cases were run, and passed."
    checks = sum(len(finding.checks) for finding in test.findings)
    return f"Passed: all {checks} checks of the {count} cases are within their tolerance."


def file_name(test: SelfTest) -> str:
    return f"wallwise-verification-{test.when:%Y-%m-%d-%H%M%S}.pdf"


def sections(test: SelfTest) -> list[Section]:
    return [*_details(test), *_front(test)]


def as_data(test: SelfTest) -> dict[str, Any]:
    cases = [
        {
            "case": each.case.key,
            "title": each.case.title,
            "source": each.case.source,
            "passed": each.passed,
            "fault": each.fault or None,
            "checks": [vars(check) | {"passed": check.passed} for check in each.checks],
        }
        for each in test.findings
    ]
    head = {"passed": test.passed, "complete": test.is_whole, "when": test.when.isoformat()}
    about = {name.lower(): value for name, value in test.installation.items()}
    return head | {"installation": about, "cases": cases}


def write_record(test: SelfTest, path: Path, progress: Progress = silent) -> Path:
    """As a PDF; but as plain text if this installation has shown that it cannot make one."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{path.parent} cannot be made: {error.strerror}. Choose another."
        ) from None
    if any(finding.case.key == "reports" and finding.fault for finding in test.findings):
        path = path.with_suffix(".txt")
        write_file(path, plain_text([Text(_TITLE, (conclusion(test),)), *sections(test)]).encode())
        return path
    from engine.reports import _colours
    from engine.reports import _front as front
    from engine.reports.pdf import Chapter, Conclusion, Document, Form, write_pdf

    word, _, rest = conclusion(test).partition(": ")
    colour = _colours.GREEN if word == "Passed" else _colours.RED
    answer = Conclusion(word, (rest[0].upper() + rest[1:],), colour)
    details = [
        Form(each, len(each.header), 1.25, (13, 4, 4, 4, 3)) if isinstance(each, Table) else each
        for each in _details(test)
    ]
    chapters = (
        Chapter("Result", (answer, *_front(test), front.signatures(Letterhead()))),
        Chapter("Cases", details),
    )
    document = Document(_TITLE, f"Self-test on {test.installation['Computer']}", chapters, 0)
    return write_pdf(path, document, Letterhead(), progress)


def _front(test: SelfTest) -> list[Section]:
    rows = (("Run at", f"{test.when:%Y-%m-%d %H:%M:%S %z}"), *test.installation.items())
    return [Text("", (_SCOPE,)), Table("Installation", (), rows)]


def _details(test: SelfTest) -> list[Section]:
    """What failed comes first."""
    ordered = sorted(test.findings, key=lambda finding: finding.passed)
    return [section for finding in ordered for section in _of_case(finding)]


def _of_case(finding: Finding) -> list[Section]:
    source = f"Source: {finding.case.source}."
    if finding.fault:
        return [Text(finding.case.title, (source, f"FAILED to run: {finding.fault}"))]
    header = ("Quantity", "Expected", "Found", "Tolerance", "Result")
    return [Table(finding.case.title, header, (*map(_row, finding.checks),)), Text("", (source,))]


def _row(check: Check) -> tuple[str, ...]:
    tolerance = f"± {100 * check.relative:g} %" if check.relative else f"± {check.absolute:g}"
    numbers = (f"{check.expected:.6g}", f"{check.found:.6g}", tolerance)
    return (check.quantity, *numbers, "passed" if check.passed else "FAILED")
