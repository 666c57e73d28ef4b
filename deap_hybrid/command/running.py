"""What all ``solve`` commands share: their options, the run and the exit status."""

import logging
import signal
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

from deap_hybrid import InfeasibleError, InputError, Result, WorkerError, reports, solve
from deap_hybrid.command.outputs import Outputs, complain, output_diverted
from deap_hybrid.problems.base import PRESETS, Problem

FILE = click.Path(path_type=Path)
SOLVED, FAILED, INTERRUPTED = 0, 1, 130
#: The errors that are not bugs, and so show no traceback.
EXIT_STATUS = {InputError: 2, InfeasibleError: 3, WorkerError: FAILED, MemoryError: FAILED}


def _common_options() -> list[click.Parameter]:
    def option(flag: str, kind: Any, metavar: str | None, text: str, **more: Any) -> click.Option:
        return click.Option([flag], type=kind, metavar=metavar, help=text, **more)

    return [
        option(
            "--preset", click.Choice(PRESETS), None, "Our strongest (default), or as published."
        ),
        option("--seed", int, "N", "Repeat a run. Drawn and shown if not given."),
        option("--time-limit", float, "S", "Search for this many seconds."),
        option("--generations", int, "N", "Stop after this many generations."),
        option("--evaluations", int, "N", "Stop after this many calls of the objective."),
        option("--target", float, "V", "Stop at an objective this good."),
        option("--initial", FILE, "F", "Start from an earlier JSON result."),
        option("--workers", int, "N", "Use this many processes."),
        option("--islands", int, "N", "Evolve this many populations, with migration."),
        option("--hostfile", FILE, "F", "Start workers on the hosts that this file lists."),
        option("--checkpoint", FILE, "F", "Save to this file, and resume from it."),
        click.Option(["--json", "as_json"], is_flag=True, help="Print the result as JSON."),
        option("--out", FILE, "F", "Write a .json, .csv, .xlsx or .geojson file.", multiple=True),
        option("--plot", FILE, "F", "Draw a .png, .svg, .pdf or .jpg file.", multiple=True),
        click.Option(["--quiet"], is_flag=True, help="Show no progress and no notes."),
    ]


def problem_command(name: str) -> Callable[[Callable[..., Problem]], click.Command]:
    """Make a command of a function that takes its own Click options and returns a problem."""

    def decorate(load: Callable[..., Problem]) -> click.Command:
        command = click.command(name)(load)
        own = [str(parameter.name) for parameter in command.params]
        command.params += _common_options()

        def callback(
            out: tuple[Path, ...], plot: tuple[Path, ...], as_json: bool, **options: Any
        ) -> None:
            outputs, inputs = Outputs(out, plot, as_json, name == "custom"), _inputs(options)
            arguments = {key: options.pop(key) for key in own}
            sys.exit(_run(partial(load, **arguments), inputs, outputs, **options))

        command.callback = callback
        return command

    return decorate


def _inputs(options: dict[str, Any]) -> list[Path]:
    """The files that the run only reads."""
    values = [value for key, value in options.items() if key != "checkpoint"]
    values += [item for value in values if isinstance(value, tuple) for item in value]
    return [value for value in values if isinstance(value, Path)]


def _run(
    load: Callable[[], Problem], inputs: list[Path], outputs: Outputs, quiet: bool, **options: Any
) -> int:
    _show_notes(quiet)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    result = None
    try:
        outputs.check_apart(inputs, options["checkpoint"])
        result = _search(load, outputs, progress=False if quiet else None, **options)
        if not outputs.deliver(result):
            return FAILED
        return INTERRUPTED if result.stopped_by == "interrupt" else SOLVED
    except KeyboardInterrupt:
        complain(f"Interrupted before {'all was written' if result else 'there was a solution'}.")
        return INTERRUPTED
    except tuple(EXIT_STATUS) as error:
        complain(_message(error))
        return next(status for kind, status in EXIT_STATUS.items() if isinstance(error, kind))


def _search(
    load: Callable[[], Problem], outputs: Outputs, initial: Path | None, **options: Any
) -> Result:
    try:
        with output_diverted():
            problem = load()
            outputs.check_possible(problem)
            start = None if initial is None else reports.read_solution(initial, problem)
            return solve(problem, initial=start, **options)
    except Exception as error:
        if isinstance(best := getattr(error, "result", None), Result):
            outputs.deliver(best)
        raise


def _message(error: BaseException) -> str:
    text = f"Out of memory. {error}".strip() if isinstance(error, MemoryError) else str(error)
    # The notes name the point at which an objective failed; one of them is only for programs.
    notes = [note for note in getattr(error, "__notes__", ()) if "`result`" not in note]
    return " ".join([text, *notes])


def _show_notes(quiet: bool) -> None:
    logger = logging.getLogger("deap_hybrid")
    logger.handlers = [logging.StreamHandler(sys.stderr)]
    logger.setLevel(logging.ERROR if quiet else logging.INFO)
