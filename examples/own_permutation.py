"""Your own objective over orders: the shortest round trip through some towns."""

import math

from deap_hybrid import problems, solve

TOWNS = [(2, 9), (14, 3), (7, 7), (11, 12), (1, 2), (16, 10), (5, 14), (9, 1), (13, 7), (4, 5)]


def tour_length(tour):
    return sum(math.dist(TOWNS[tour[stop - 1]], TOWNS[tour[stop]]) for stop in range(len(tour)))


# Without `moves`, it tries insertions and swaps too.
problem = problems.Permutation(tour_length, n=len(TOWNS), moves="reversal")

if __name__ == "__main__":
    result = solve(problem, seed=1)
    print(f"The tour {result.solution} has length {result.objective:.2f}")
