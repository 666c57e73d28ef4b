"""Quadratic assignment through `Permutation`, with your own local search swapped in.

    python examples/quadratic_assignment.py [QAPLIB_FILE.dat]

Without a file it places twelve departments on a grid of three rooms by four.
"""

import sys
from pathlib import Path

import numpy as np

from deap_hybrid import problems, solve


def read_qaplib(path):
    """The size, then two square matrices."""
    size, *numbers = map(int, Path(path).read_text().split())
    return np.reshape(numbers, (2, size, size))


def small_instance():
    flows = np.triu(np.random.default_rng(1).integers(0, 10, (12, 12)), 1)
    rooms = np.array([divmod(room, 4) for room in range(12)])
    return flows + flows.T, np.abs(rooms[:, None] - rooms).sum(axis=2)


def cost(places, flows, distances):
    return (flows * distances[np.ix_(places, places)]).sum()


def swap_descent(individual, flows, distances):
    """Make the best swap until none gains. Two matrix products price all swaps at once."""

    def contrasts(matrix):
        return matrix + matrix.T - matrix.diagonal() - matrix.diagonal()[:, None]

    while True:
        apart = distances[np.ix_(individual, individual)]
        changes = contrasts(flows @ apart.T + flows.T @ apart) + contrasts(flows) * contrasts(apart)
        first, second = np.unravel_index(changes.argmin(), changes.shape)
        if changes[first, second] >= 0:
            return (individual,)
        individual[first], individual[second] = individual[second], individual[first]


if __name__ == "__main__":
    flows, distances = read_qaplib(sys.argv[1]) if len(sys.argv) > 1 else small_instance()
    problem = problems.Permutation(lambda places: cost(places, flows, distances), len(flows))
    # The published refill suits an assignment, where an element's position is all that counts.
    toolbox = problem.toolbox("paper")
    toolbox.register("improve", swap_descent, flows=flows, distances=distances)
    result = solve(problem, toolbox=toolbox, seed=1, generations=10 * len(flows))
    print(f"Cost {result.objective:.0f} with the places {result.solution}")
