"""The ``map`` of a frugal method, whose single calls of the objective are worth a worker."""

from collections.abc import Callable, Iterable
from typing import Any

from deap.base import Toolbox

from deap_hybrid.core.aliases import Alias
from deap_hybrid.core.individuals import Individual, genes_of
from deap_hybrid.core.seeding import preserved_generators
from deap_hybrid.engine.tasks import map_tasks


def map_calls(toolbox: Toolbox, function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
    """Like ``map``, but the workers first evaluate the points whose value is not yet known."""
    monitor, _ = toolbox.watched_by
    items = list(items)
    named = getattr(toolbox, function.name) if isinstance(function, Alias) else function
    if monitor.courier and named is toolbox.evaluate:
        points = {tuple(genes_of(item)): item for item in items}
        unknown = [item for genes, item in points.items() if genes not in monitor.kit.known]
        with preserved_generators():  # what happens to be known must not steer the search
            map_tasks(toolbox, _call_objective, unknown)
    return list(map(function, items))


def _call_objective(toolbox: Toolbox, trial: Individual) -> None:
    toolbox.evaluate(trial)
