"""The command line. Commands import the engine's heavy parts only when they run."""

import io
import sys
from collections.abc import Sequence

import click

import engine
from engine.model.errors import InputError
from ui.cli.assess import assess, demo
from ui.cli.crack import crack, policy
from ui.cli.defect import defect, grid
from ui.cli.growth import monitor
from ui.cli.plan import plan
from ui.cli.pof import pof
from ui.cli.project import project
from ui.cli.read import read
from ui.cli.selftest import selftest
from ui.log import fault_message


@click.group(
    commands=[
        assess,
        crack,
        defect,
        demo,
        grid,
        monitor,
        plan,
        pof,
        policy,
        project,
        read,
        selftest,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(engine.__version__, prog_name="wallwise")
def _wallwise() -> None:
    """Fitness for service of corroded pipelines. With no command, or with a file alone, the window
    opens.

    A bare number is mm or MPa. A unit may follow it: 24in, 1025psi, 64bar.
    """


def run_command(arguments: Sequence[str]) -> int:
    """0 when the work was done, whatever the verdict; 2 for bad input; 1 for our own fault."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A Windows code page lacks many symbols.
            stream.reconfigure(errors="backslashreplace")
    try:
        return _wallwise.main(arguments, "wallwise", standalone_mode=False) or 0
    except InputError as error:
        message, status = str(error), 2
    except click.ClickException as error:
        message, status = f"{error.format_message()} See --help.", 2
    except click.Abort:
        message, status = "stopped.", 130
    except Exception as error:
        message, status = fault_message(error), 1
    click.echo(f"wallwise: {message}", err=True)
    return status
