"""DEAP's bookkeeping for a run: the logbook, the statistics and the hall of fame."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from deap import tools

from deap_hybrid.core.individuals import Individual, same_genes


@dataclass
class Journal:
    stats: tools.Statistics | None = None
    halloffame: tools.HallOfFame | None = None
    verbose: bool = False
    logbook: tools.Logbook = field(default_factory=tools.Logbook)

    def __post_init__(self) -> None:
        # Its default comparison cannot tell whether two NumPy individuals are the same.
        if self.halloffame is not None and self.halloffame.similar is operator.eq:
            self.halloffame.similar = same_genes

    def record(
        self, row: dict[str, Any], population: Sequence[Individual], best: Individual
    ) -> None:
        if self.halloffame is not None:
            self.halloffame.update([best, *population])
        if self.stats is not None:
            row = {**row, **self.stats.compile(population)}
        self.add(row)
        if self.verbose:
            print(self.logbook.stream)

    def add(self, row: dict[str, Any]) -> None:
        self.logbook.header = self.logbook.header or list(row)
        self.logbook.record(**row)
