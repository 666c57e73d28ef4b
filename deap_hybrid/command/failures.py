"""The exit statuses, and the message for each failure that is not a bug of ours."""

import re
import traceback
from collections.abc import Sequence
from pathlib import Path

import click

from deap_hybrid import InfeasibleError, InputError, WorkerError

SOLVED, FAILED, BAD_INPUT, INFEASIBLE, INTERRUPTED = 0, 1, 2, 3, 130

_STATUS = {InputError: BAD_INPUT, InfeasibleError: INFEASIBLE, WorkerError: FAILED}
_PACKAGE = Path(__file__).parent.parent
_FRAME = re.compile(r'^  File "(.+)", line (\d+)(?:, in (.+))?$', re.MULTILINE)


def complain(message: str) -> None:
    click.echo(f"Error: {message}", err=True)


def explain(error: Exception, inputs: Sequence[Path]) -> tuple[str, int] | None:
    """A message and an exit status, or None for a bug, which keeps its traceback."""
    point = [note for note in getattr(error, "__notes__", ()) if note.startswith("Raised by")]
    for kind, status in _STATUS.items():
        if isinstance(error, kind):
            return "\n".join([str(error), *point]), status
    if isinstance(error, MemoryError):
        return f"Out of memory. {error}".strip(), FAILED
    frames = _model_frames(error, inputs)
    if not frames:
        return None
    file, line, _ = frames[-1]
    text = error.msg if isinstance(error, SyntaxError) else str(error)
    cause = f"{Path(file).name}, line {line}: {type(error).__name__}: {text}".removesuffix(": ")
    is_loading = frames[0][2] in ("<module>", "")
    return "\n".join([cause, *point]), BAD_INPUT if is_loading else FAILED


def _model_frames(error: Exception, inputs: Sequence[Path]) -> list[tuple[str, str, str]]:
    """The calls in a user's model, or in modules beside it, that led from our code to the error."""
    folders = {path.resolve().parent for path in inputs if path.suffix == ".py"}
    # As text, since no more than that comes back from a worker.
    source = error.__cause__ if isinstance(error.__cause__, WorkerError) else error
    frames: list[tuple[str, str, str]] = []
    for frame in _FRAME.findall("".join(traceback.format_exception(source, chain=False))):
        file = Path(frame[0])
        if file.is_relative_to(_PACKAGE):
            frames = []
        elif file.suffix == ".py" and file.resolve().parent in folders:
            frames.append(frame)
    return frames
