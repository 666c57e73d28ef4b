"""Watching every call of an alias: its cost, its result, and whether the run may go on."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from deap.base import Toolbox

from deap_hybrid.core.deadline import Halt, out_of_time
from deap_hybrid.core.errors import InputError, brief
from deap_hybrid.core.individuals import Individual, Values, as_values, genes_of, weighted
from deap_hybrid.engine.method import Method, Returns
from deap_hybrid.engine.tally import Best, Genes, OperatorCost, Tally
from deap_hybrid.engine.wiring import Function, wire
from deap_hybrid.parallel import Courier, courier_for
from deap_hybrid.stopping import reaches


@dataclass(frozen=True)
class Allowance:
    """How far work may go before it halts."""

    deadline: float = math.inf
    evaluations: float = math.inf
    target: float | None = None


@dataclass
class Kit:
    """What stays the same through a run, and goes to each worker once. Lists are by island."""

    toolboxes: Sequence[Toolbox]
    methods: Sequence[Method[Any]]
    #: Any individual of the run, for its class, length and weights.
    model: Individual = None
    #: The values that this process knows, if the method is frugal.
    known: dict[Genes, Values] = field(default_factory=dict)


class Monitor:
    """Holds watched copies of a kit's toolboxes, and the tally of the calls made through them."""

    def __init__(self, kit: Kit, allowance: Allowance, courier: Courier | None = None) -> None:
        self.kit = kit
        self.allowance = allowance
        #: Takes tasks to the workers. None in a serial run, and inside a task.
        self.courier = courier
        self.tally = Tally()
        self._frugal = kit.methods[0].frugal
        self._makers: dict[Genes, tuple[str, ...]] = {}
        self._nested_seconds = 0.0
        #: Whether a kernel has just returned. Its work is evaluated even if the time is now up.
        self._unrated = False
        self.toolboxes = [self._watched(island) for island in range(len(kit.toolboxes))]

    def close_lineage(self) -> None:
        """Note on the best solution which aliases made it, and forget about the other ones."""
        best = self.tally.best
        if best and best.genes in self._makers and not best.makers:
            self.tally.best = replace(best, makers=self._makers[best.genes])
        self._makers.clear()

    def _watched(self, island: int) -> Toolbox:
        source, method = self.kit.toolboxes[island], self.kit.methods[island]
        check = getattr(source, "check", None)
        kinds = {"population": Returns.MANY, **method.aliases}

        def wrap(name: str, alias: Function) -> Function:
            timed = partial(self._timed, self.tally.costs.setdefault(name, OperatorCost()), alias)
            if name == "evaluate":
                return partial(self._evaluate, timed, check, getattr(source, "feasible", None))
            kind = kinds.get(name, Returns.OTHER)
            return timed if kind is Returns.OTHER else partial(self._vary, timed, check, name, kind)

        toolbox = wire(source, method, wrap)
        toolbox.watched_by = (self, island)
        return toolbox

    def _timed(self, cost: OperatorCost, alias: Function, /, *args: Any, **kwargs: Any) -> Any:
        # A run that has no solution yet goes on until it has one.
        is_evaluation = cost is self.tally.costs["evaluate"]
        may_be_late, self._unrated = self._unrated and is_evaluation, False
        if time.time() >= self.allowance.deadline and self.tally.best and not may_be_late:
            raise Halt("time_limit")
        outer, self._nested_seconds = self._nested_seconds, 0.0
        started = time.perf_counter()
        try:
            return alias(*args, **kwargs)
        finally:
            seconds = time.perf_counter() - started
            cost.calls += 1
            cost.seconds += seconds - self._nested_seconds
            self._unrated = not is_evaluation and not self._nested_seconds
            self._nested_seconds = outer + seconds

    def _evaluate(
        self,
        evaluate: Function,
        check: Function | None,
        feasible: Function | None,
        trial: Individual,
    ) -> Values:
        if not self._frugal:
            values = self._pay(evaluate, trial)
        elif (genes := tuple(genes_of(trial))) in self.kit.known:
            values = self.kit.known[genes]
        elif feasible and not feasible(trial):
            # Whatever operator made it, the objective never sees it, and it loses to any other.
            model = trial if self.kit.model is None else self.kit.model
            return tuple(-math.inf * weight for weight in model.fitness.weights)
        else:
            values = self.kit.known[genes] = self.tally.paid[genes] = self._pay(evaluate, trial)
        self._keep_if_best(trial, values, check)
        return values

    def _pay(self, evaluate: Function, trial: Individual) -> Values:
        if self.tally.evaluations >= self.allowance.evaluations:
            raise Halt("evaluations")
        try:
            result = evaluate(trial)
        except Exception as error:
            error.add_note(f"Raised by 'evaluate' at {brief(trial)}.")
            raise
        self.tally.evaluations += 1
        return as_values(result, trial)

    def _keep_if_best(self, trial: Individual, values: Values, check: Function | None) -> None:
        model, best = self.kit.model, self.tally.best
        # Operators also evaluate drafts, such as the union of two parents.
        if model is None or len(trial) != len(model):
            return
        rank = weighted(model, values)
        if (best and rank <= best.rank) or _fault(check, trial):
            return
        self.tally.best = Best(tuple(genes_of(trial)), values, rank)
        target = self.allowance.target if self._frugal else None
        if target is not None and reaches(values[0], target, model.fitness.weights[0] > 0):
            raise Halt("target")

    def _vary(
        self,
        alias: Function,
        check: Function | None,
        name: str,
        kind: Returns,
        /,
        *args: Any,
        **kwargs: Any,
    ) -> Any:
        before = [tuple(genes_of(arg)) for arg in args if hasattr(arg, "fitness")]
        result = alias(*args, **kwargs)
        made = [result] if kind is Returns.BARE else result
        if not _is_shaped(made, kind):
            raise InputError(f"{name!r} must return {kind.value}, but returned {brief(result)}.")
        for place, individual in enumerate(() if kind is Returns.CHOSEN else made):
            if place > 1 and out_of_time():  # the rest of a long list will hardly be used
                break
            genes = tuple(genes_of(individual))
            if genes in before:
                continue
            if fault := _fault(check, individual):
                raise InputError(f"{name!r} returned an invalid individual: {fault}")
            makers = self._makers.get(before[place], ()) if place < len(before) else ()
            self._makers[genes] = makers if name in makers else (*makers, name)
        return result


def watched(toolbox: Toolbox, method: Method[Any]) -> Toolbox:
    """A copy of the toolbox that `map_tasks` takes, for steps that run outside the meta-loop."""
    kit = Kit([toolbox], [method])
    return Monitor(kit, Allowance(), courier_for(toolbox.map, kit)).toolboxes[0]


def _is_shaped(result: Any, kind: Returns) -> bool:
    if not isinstance(result, tuple | list):
        return False
    count = {Returns.ONE: 1, Returns.PAIR: 2}.get(kind, len(result))
    return len(result) == count and all(hasattr(item, "fitness") for item in result)


def _fault(check: Function | None, individual: Individual) -> str | None:
    """What the ``check`` alias has against an individual, if anything."""
    try:
        if check:
            check(individual)
    except ValueError as error:
        return str(error)
    return None
