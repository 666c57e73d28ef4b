"""Your own objective over bits that must cover: clinics within 25 km of each of 30 towns."""

import numpy as np

from deap_hybrid import problems, solve

generator = np.random.default_rng(0)
towns, people = generator.random((30, 2)) * 100, generator.integers(1, 20, 30)
distances = np.linalg.norm(towns[:, None] - towns, axis=2)


def yearly_cost(is_open):
    """A 0 or 1 for each town. Every town has an open clinic in reach."""
    clinics = np.flatnonzero(is_open)
    return 300 * len(clinics) + people @ distances[:, clinics].min(axis=1)


problem = problems.Cover(yearly_cost, covers=distances <= 25)

if __name__ == "__main__":
    result = solve(problem, seed=1, generations=2)
    print(f"clinics in {np.flatnonzero(result.solution).tolist()} cost {result.objective:.0f}")
