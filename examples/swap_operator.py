"""Swap one operator, keep the rest, and see whether it helped."""

import numpy as np
from deap import tools

from deap_hybrid import problems, solve

problem = problems.PMedian.from_points(np.random.default_rng(0).random((200, 2)), p=20)

toolbox = problem.toolbox("paper")
toolbox.register("select", tools.selTournament, tournsize=3)

if __name__ == "__main__":
    for label, chosen in (("as published", problem.toolbox("paper")), ("tournament", toolbox)):
        result = solve(problem, toolbox=chosen, seed=1, generations=400)
        print(f"{label}: {result.objective:.3f}\n{result.operator_table()}\n")
