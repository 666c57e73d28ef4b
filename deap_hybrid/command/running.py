"""What all ``solve`` commands share: their options, the run, its output and the exit status."""

import json
import logging
import signal
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, NoReturn

import click

from deap_hybrid import InfeasibleError, InputError, WorkerError, solve
from deap_hybrid.problems.base import PRESETS, Problem

FILE = click.Path(path_type=Path)
EXIT_STATUS = {InputError: 2, InfeasibleError: 3, WorkerError: 1}
INTERRUPTED = 130


def _common_options() -> list[click.Parameter]:
    def option(flag: str, kind: Any, metavar: str | None, text: str) -> click.Option:
        return click.Option([flag], type=kind, metavar=metavar, help=text)

    return [
        option(
            "--preset", click.Choice(PRESETS), None, "Our strongest (default), or as published."
        ),
        option("--seed", int, "N", "Repeat a run. Drawn and shown if not given."),
        option("--time-limit", float, "S", "Search for this many seconds."),
        option("--generations", int, "N", "Stop after this many generations."),
        option("--evaluations", int, "N", "Stop after this many calls of the objective."),
        option("--target", float, "V", "Stop at an objective this good."),
        option("--workers", int, "N", "Use this many processes."),
        option("--islands", int, "N", "Evolve this many populations, with migration."),
        option("--hostfile", FILE, "F", "Start workers on the hosts that this file lists."),
        option("--checkpoint", FILE, "F", "Save to this file, and resume from it."),
        click.Option(["--json", "as_json"], is_flag=True, help="Print the result as JSON."),
        click.Option(["--quiet"], is_flag=True, help="Show no progress and no notes."),
    ]


def problem_command(name: str) -> Callable[[Callable[..., Problem]], click.Command]:
    """Make a command of a function that takes its own Click options and returns a problem."""

    def decorate(load: Callable[..., Problem]) -> click.Command:
        command = click.command(name)(load)
        own = [str(parameter.name) for parameter in command.params]
        command.params += _common_options()

        def callback(**options: Any) -> None:
            arguments = {key: options.pop(key) for key in own}
            try:
                sys.exit(_run(lambda: load(**arguments), **options))
            except tuple(EXIT_STATUS) as error:
                _fail(str(error), EXIT_STATUS[type(error)])
            except KeyboardInterrupt:
                _fail("Interrupted before there was a solution.", INTERRUPTED)

        command.callback = callback
        return command

    return decorate


def _run(load: Callable[[], Problem], as_json: bool, quiet: bool, **options: Any) -> int:
    from deap_hybrid import reports

    _show_notes(quiet)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with redirect_stdout(sys.stderr):  # a user's model may print
        result = solve(load(), progress=False if quiet else None, **options)
    click.echo(json.dumps(reports.as_json(result)) if as_json else result)
    return INTERRUPTED if result.stopped_by == "interrupt" else 0


def _show_notes(quiet: bool) -> None:
    logger = logging.getLogger("deap_hybrid")
    logger.handlers = [logging.StreamHandler(sys.stderr)]
    logger.setLevel(logging.ERROR if quiet else logging.INFO)


def _fail(message: str, status: int) -> NoReturn:
    click.echo(f"Error: {message}", err=True)
    sys.exit(status)
