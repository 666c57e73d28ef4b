"""HEA under DEAP's own ``eaGenerateUpdate``, with the compiled operators of the flow shop."""

import random

from deap import base, tools
from deap.algorithms import eaGenerateUpdate

from deap_hybrid import algorithms, problems

if __name__ == "__main__":
    random.seed(1)
    problem = problems.FlowShop.taillard("ta011")
    operators = problem.toolbox("paper")
    strategy = algorithms.FixSetStrategy(operators.population(), operators)

    toolbox = base.Toolbox()
    toolbox.register("evaluate", problem.evaluate)
    toolbox.register("generate", strategy.generate)
    toolbox.register("update", strategy.update)

    fame = tools.HallOfFame(1)
    eaGenerateUpdate(toolbox, ngen=50, halloffame=fame, verbose=False)
    print("Makespan:", fame[0].fitness.values[0], "and the best known:", problem.best_known)
