"""Islands that each run a different toolbox: a hedge, when you do not know which moves suit."""

import math
import random

from deap_hybrid import Alias, operators, problems, solve

MOVES = ["swap", "insertion", "reversal"]

random.seed(0)
towns = [(random.uniform(0, 100), random.uniform(0, 100)) for _ in range(30)]
distances = [[math.dist(here, there) for there in towns] for here in towns]


def length(tour):
    return sum(distances[tour[stop - 1]][town] for stop, town in enumerate(tour))


problem = problems.Permutation(length, len(towns))


def searching_by(moves):
    toolbox = problem.toolbox()
    evaluate = Alias(toolbox, "evaluate")
    toolbox.register("improve", operators.improveByFirstMoves, evaluate=evaluate, moves=moves)
    return toolbox


def solve_on(islands, seed):
    toolboxes = [searching_by(moves) for moves in islands]
    return solve(problem, toolbox=toolboxes, evaluations=100_000, seed=seed)


if __name__ == "__main__":
    result = solve_on(MOVES, seed=1)
    print(f"A tour of length {result.objective:.1f}: {result.solution}")
