"""Islands that each run a different toolbox: a hedge, when you do not know which moves suit."""

import math
import random

from deap_hybrid import Alias, operators, problems, solve

MOVES = ["swap", "insertion", "reversal"]

random.seed(0)
towns = [(random.uniform(0, 100), random.uniform(0, 100)) for _ in range(20)]
distances = [[math.dist(here, there) for there in towns] for here in towns]


def length(tour):
    return sum(distances[tour[stop - 1]][town] for stop, town in enumerate(tour))


problem = problems.Permutation(length, len(towns))


def searching_by(moves):
    toolbox = problem.toolbox()
    evaluate = Alias(toolbox, "evaluate")
    toolbox.register("improve", operators.improveByFirstMoves, evaluate=evaluate, moves=moves)
    return toolbox


def shortest(islands, seed):
    """Add workers=3 to give each island a process. The result stays the same."""
    toolboxes = [searching_by(moves) for moves in islands]
    return solve(problem, toolbox=toolboxes, generations=4, seed=seed).objective


if __name__ == "__main__":
    for islands in (["swap"] * 3, MOVES):
        print(f"{', '.join(islands)}: {shortest(islands, seed=1):.1f}")
