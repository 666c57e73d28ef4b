"""Your own objective over k of n items: maximal covering, with 4 stations among 50 villages."""

import numpy as np

from deap_hybrid import problems, solve

random = np.random.default_rng(0)
villages, people = random.random((50, 2)) * 40, random.integers(100, 5000, 50)
in_reach = np.linalg.norm(villages[:, None] - villages, axis=2) <= 8


def people_covered(stations):
    """The crossover also calls this with more than 4 stations."""
    return people[in_reach[stations].any(axis=0)].sum()


problem = problems.Subset(people_covered, n=50, k=4, maximize=True)

if __name__ == "__main__":
    result = solve(problem, seed=1, generations=8)
    print(f"stations {result.solution} reach {result.objective:.0f} of {people.sum()} people")
