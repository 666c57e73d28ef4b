"""Independent work through ``toolbox.map``, with the same result wherever it runs."""

import math
import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from deap.base import Toolbox

from deap_hybrid.core.deadline import ending_at
from deap_hybrid.core.seeding import draw_seed, reseed
from deap_hybrid.engine.monitor import Allowance, Halt, Kit, Monitor
from deap_hybrid.engine.tally import Best, Tally
from deap_hybrid.parallel import Courier, Failure

T = TypeVar("T")
R = TypeVar("R")

# Tasks seed the global generators, so those that a map runs on threads must take turns.
_GENERATORS = threading.RLock()


class Task(NamedTuple):
    function: Callable[[Toolbox, Any], Any]
    island: int
    item: Any
    seed: int


@dataclass
class Outcome:
    """What a batch of tasks sends back. The results end where it halted or failed."""

    results: list[Any]
    tally: Tally
    halted: str | None = None
    failure: Failure | None = None


def map_tasks(toolbox: Toolbox, function: Callable[[Toolbox, T], R], items: Iterable[T]) -> list[R]:
    """Return ``function(toolbox, item)`` for each item, each with a seed of its own.

    `toolbox` is the one that the loop gave to the step. In a worker `function` sees copies, so it
    must return all that it makes and change nothing else.
    """
    monitor, island = toolbox.watched_by
    return run_tasks(monitor, [Task(function, island, item, draw_seed()) for item in items])


def run_tasks(monitor: Monitor, tasks: Sequence[Task]) -> list[Any]:
    next_seed = draw_seed()
    courier, monitor.courier = monitor.courier, None
    try:
        if courier and tasks:
            results = _run_elsewhere(monitor, courier, tasks)
        else:
            results = [_run_here(monitor, task) for task in tasks]
    finally:
        monitor.courier = courier
    reseed(next_seed)
    return results


def _run_here(monitor: Monitor, task: Task) -> Any:
    reseed(task.seed)
    result = task.function(monitor.toolboxes[task.island], task.item)
    monitor.close_lineage()
    return result


def _run_elsewhere(monitor: Monitor, courier: Courier, tasks: Sequence[Task]) -> list[Any]:
    batches = courier.batches(tasks)
    # The batches split the evaluations that are left, so that together they cannot overspend.
    left = monitor.allowance.evaluations - monitor.tally.evaluations
    share = left // len(batches) if math.isfinite(left) else left
    allowance = replace(monitor.allowance, evaluations=share)
    orders = [(batch, allowance, monitor.tally.best) for batch in batches]
    outcomes: list[Outcome] = courier.deliver(_run_batch, orders)

    for outcome in outcomes:
        monitor.tally.add(outcome.tally)
        monitor.kit.known.update(outcome.tally.paid)
    for outcome in outcomes:
        if outcome.failure:
            raise outcome.failure.error()
        if outcome.halted not in (None, "evaluations"):
            raise Halt(outcome.halted)
    results = []
    for batch, outcome in zip(batches, outcomes, strict=True):
        # A batch that used up its share is finished here, on what the others left over.
        unfinished = batch[len(outcome.results) :]
        results += outcome.results + [_run_here(monitor, task) for task in unfinished]
    return results


def _run_batch(kit: Kit, order: tuple[Sequence[Task], Allowance, Best | None]) -> Outcome:
    batch, allowance, best = order
    monitor = Monitor(kit, allowance)
    monitor.tally.best = best
    outcome = Outcome([], monitor.tally)
    try:
        with _GENERATORS, ending_at(allowance.deadline):
            for task in batch:
                outcome.results.append(_run_here(monitor, task))
    except Halt as halt:
        outcome.halted = halt.reason
    except Exception as error:
        outcome.failure = Failure.of(error)
    return outcome
