"""The command `selftest`."""

from pathlib import Path

import click

from engine.selftest.cases import CASES
from ui.cli.options import json_option, terminal_progress


@click.command()
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default=".",
    help="The folder for the record. Default: the current one.",
)
@click.option(
    "--case",
    "keys",
    multiple=True,
    type=click.Choice([case.key for case in CASES]),
    metavar="NAME",
    help=f"Only this case; may be repeated. One of: {', '.join(case.key for case in CASES)}.",
)
@json_option
def selftest(out: Path, keys: tuple[str, ...], as_json: bool) -> int:
    """Recompute known answers, and write a dated verification record. Exits 1 if one fails."""
    from engine.model.progress import silent
    from engine.reports.render import plain_text, to_json
    from engine.selftest import record
    from engine.selftest.run import run_selftest
    from ui.child import Child

    cases = [case for case in CASES if case.key in keys or not keys]
    child = Child()  # As in the window; and a case that crashes is recorded.
    try:
        test = run_selftest(cases, terminal_progress("Testing"), child.call)
        if not as_json:
            click.echo(plain_text(record.sections(test)))
            click.echo(f"\n{record.conclusion(test)}")
        path = child.call(silent, record.write_record, test, out / record.file_name(test))
    finally:
        child.close()
    data = record.as_data(test) | {"record": str(path)}
    click.echo(to_json(data) if as_json else f"The record is {path}")
    return 0 if test.passed else 1
