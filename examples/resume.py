"""A run that is stopped half way and resumed ends exactly like one that was never stopped."""

import random
import tempfile
from pathlib import Path

from deap_hybrid import problems, solve

random.seed(0)
customers = [set(random.sample(range(300), 15)) for _ in range(40)]


def reached(shops):
    return len(set().union(*(customers[shop] for shop in shops)))


problem = problems.Subset(reached, n=40, k=8, maximize=True)

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        settings = {"seed": 1, "generations": 6, "checkpoint": Path(folder) / "run.json"}
        # The callback stands in for Ctrl-C, a batch system's SIGTERM or a power cut.
        stopped = solve(problem, **settings, callback=lambda status: status.generation == 3)
        resumed = solve(problem, **settings)
    whole = solve(problem, seed=1, generations=6)

    for name, result in {"stopped": stopped, "resumed": resumed, "unbroken": whole}.items():
        print(
            f"{name}: {result.objective:g} customers at {result.solution} after "
            f"{result.generations} generations and {result.evaluations} evaluations"
        )
