"""A live line on standard error that shows how a run stands."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from deap_hybrid.stopping import Status

SECONDS_BETWEEN_UPDATES = 0.1


@contextmanager
def progress_line() -> Iterator[Callable[[Status], None]]:
    """Give a callback that updates the line. The line is wiped at the end."""
    from rich.console import Console
    from rich.live import Live

    live = Live(
        console=Console(stderr=True, highlight=False),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
    )
    due_at = 0.0

    def show(status: Status) -> None:
        nonlocal due_at
        if time.monotonic() >= due_at:
            due_at = time.monotonic() + SECONDS_BETWEEN_UPDATES
            live.update(describe(status), refresh=True)

    with live:
        yield show


def describe(status: Status) -> str:
    bound = "" if status.bound is None else f"  bound {status.bound:.10g}"
    return (
        f"{status.seconds:.1f} s  generation {status.generation}  "
        f"best {status.objective:.10g}{bound}"
    )
