"""Where the result of a command goes: to standard output, and to the files that were asked for."""

import json
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import click

from deap_hybrid import InputError, Result, reports
from deap_hybrid.problems.base import Problem
from deap_hybrid.reports.files import check_output
from deap_hybrid.reports.plots import check_plot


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
        """Print and write, each even if another fails, and tell whether all went well."""
        tasks = [partial(self._print, result)]
        tasks += [partial(reports.write, result, path, custom=self.custom) for path in self.files]
        tasks += [partial(reports.plot, result, path) for path in self.plots]
        delivered = True
        for task in tasks:
            try:
                task()
            except (InputError, BrokenPipeError) as error:
                delivered = False
                if isinstance(error, InputError):  # a reader such as `head` left on purpose
                    complain(str(error))
        return delivered

    def _print(self, result: Result) -> None:
        if self.as_json:
            text = json.dumps(reports.as_json(result, custom=self.custom), allow_nan=False)
        else:
            encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
            text = reports.summary(result).encode(encoding, "backslashreplace").decode(encoding)
        try:
            click.echo(text)
        except OSError as error:
            # Python would try the unwritten text again at exit, and report that too.
            sys.stdout = None
            if isinstance(error, BrokenPipeError):
                raise
            raise InputError(f"Cannot print the result: {error.strerror}.") from None


def complain(message: str) -> None:
    click.echo(f"Error: {message}", err=True)


@contextmanager
def output_diverted() -> Iterator[None]:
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
