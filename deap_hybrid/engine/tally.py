"""The account of what some work has cost and found."""

from dataclasses import dataclass, field, replace

from deap_hybrid.core.individuals import Values
from deap_hybrid.core.storage import storable

Genes = tuple[int, ...]


@storable
@dataclass
class OperatorCost:
    """What one alias cost and achieved."""

    calls: int = 0
    #: Time in the alias itself, without the aliases that it calls, summed over workers.
    seconds: float = 0.0
    #: Generations whose new best solution it helped to make.
    improvements: int = 0


@storable
@dataclass(frozen=True)
class Best:
    """The best solution that ``evaluate`` has seen."""

    genes: Genes
    values: Values
    rank: Values
    #: The aliases that changed it on its way here.
    makers: tuple[str, ...] = ()


def better(first: Best | None, second: Best | None) -> Best | None:
    """The first wins a tie, so that the order of tasks decides, and not which worker ran them."""
    return second if first is None or (second is not None and second.rank > first.rank) else first


@dataclass
class Tally:
    evaluations: int = 0
    best: Best | None = None
    costs: dict[str, OperatorCost] = field(default_factory=dict)
    #: The points that a frugal method has paid for in a worker.
    paid: dict[Genes, Values] = field(default_factory=dict)

    def add(self, other: "Tally") -> None:
        self.evaluations += other.evaluations
        self.best = better(self.best, other.best)
        for name, cost in other.costs.items():
            total = self.costs.setdefault(name, OperatorCost())
            total.calls += cost.calls
            total.seconds += cost.seconds
            total.improvements += cost.improvements

    def credit_makers(self) -> None:
        for name in self.best.makers if self.best else ():
            self.costs[name].improvements += 1

    def used_costs(self) -> dict[str, OperatorCost]:
        return {name: replace(cost) for name, cost in self.costs.items() if cost.calls}
