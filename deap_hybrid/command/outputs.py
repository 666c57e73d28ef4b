"""The search of a command, and where its result goes: to standard output, and to files."""

import json
import os
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import click

from deap_hybrid import InputError, Result, reports, solve
from deap_hybrid.command.failures import FAILED, INTERRUPTED, SOLVED, complain
from deap_hybrid.problems.base import Problem
from deap_hybrid.reports.files import check_output
from deap_hybrid.reports.plots import check_plot
from deap_hybrid.reports.text import WIDTH


def solve_and_report(
    load: Callable[[], Problem],
    inputs: Sequence[Path],
    *,
    out: Sequence[Path],
    plot: Sequence[Path],
    as_json: bool,
    custom: bool,
    initial: Path | None,
    **options: Any,
) -> int:
    """Return the exit status. The other `options` are those of `solve`."""
    outputs = Outputs(out, plot, as_json, custom)
    outputs.check_apart(inputs, options["checkpoint"])
    try:
        with _output_diverted():
            problem = load()
            outputs.check_possible(problem)
            start = None if initial is None else reports.read_solution(initial, problem)
            result = solve(problem, initial=start, **options)
    except Exception as error:
        if isinstance(best := getattr(error, "result", None), Result):
            outputs.deliver(best)
        raise
    try:
        status = SOLVED if outputs.deliver(result) else FAILED
    except KeyboardInterrupt:
        complain("Interrupted before all was written.")
        return INTERRUPTED
    return INTERRUPTED if result.stopped_by == "interrupt" else status


@dataclass(frozen=True)
class Outputs:
    files: Sequence[Path]
    plots: Sequence[Path]
    as_json: bool
    #: The ``custom`` command gives a plain ``x``, whatever kind of problem its file defines.
    custom: bool

    def check_apart(self, inputs: Sequence[Path], checkpoint: Path | None) -> None:
        """Refuse to write over an input, or to write two things to one file."""
        written = [("--checkpoint", checkpoint)] if checkpoint else []
        written += [("--out", path) for path in self.files]
        written += [("--plot", path) for path in self.plots]
        taken = [("the input", path) for path in inputs]
        for flag, path in written:
            for role, other in taken:
                if _same_file(path, other):
                    raise InputError(f"{flag} {path} would overwrite {role} {other}.")
            taken.append((f"the file of {flag}", path))

    def check_possible(self, problem: Problem) -> None:
        for path in self.files:
            check_output(path, problem)
        for path in self.plots:
            check_plot(path)

    def deliver(self, result: Result) -> bool:
        """Print, write and draw, each even if another fails, and tell whether all went well."""
        printed = _succeeds(_print, self._json(result) if self.as_json else _summary(result))
        write = partial(reports.write, result, custom=self.custom)
        written = [_succeeds(write, path) for path in self.files]
        if not all(written) and not (printed and self.as_json):
            # A summary leaves out most of a large solution, and --initial cannot read it.
            click.echo(f"So that it is not lost, the result is:\n{self._json(result)}", err=True)
        drawn = [_succeeds(reports.plot, result, path) for path in self.plots]
        return all([printed, *written, *drawn])

    def _json(self, result: Result) -> str:
        return json.dumps(reports.as_json(result, custom=self.custom), allow_nan=False)


def _summary(result: Result) -> str:
    is_terminal = sys.stdout and sys.stdout.isatty()
    return reports.summary(result, shutil.get_terminal_size().columns if is_terminal else WIDTH)


def _print(text: str) -> None:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        click.echo(text.encode(encoding, "backslashreplace").decode(encoding))
    except OSError as error:
        sys.stdout = None  # or Python would try the unwritten text again at exit, and report that
        if not isinstance(error, BrokenPipeError):  # a reader such as `head` has seen enough
            raise InputError(f"Cannot print the result: {error.strerror}.") from None


def _succeeds(task: Callable[..., object], *arguments: object) -> bool:
    try:
        task(*arguments)
    except InputError as error:
        complain(str(error))
        return False
    return True


@contextmanager
def _output_diverted() -> Iterator[None]:
    """Send to standard error what a user's model prints, and the programs that it starts."""
    with ExitStack() as stack:
        with suppress(OSError):  # either may be closed
            original = os.dup(1)
            stack.callback(os.close, original)
            stack.callback(os.dup2, original, 1)
            os.dup2(2, 1)
        stack.enter_context(redirect_stdout(sys.stderr))
        yield


def _same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:  # one of them is yet to be made
        return os.path.realpath(first) == os.path.realpath(second)
