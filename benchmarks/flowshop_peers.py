"""Other ways to solve a flow shop from Python. Each returns the best order that it found in time.

Both genetic algorithms get a compiled objective, so that it is not what holds them back.
"""

import random
import time
from functools import partial

import numba
import numpy as np
from deap import algorithms, base, creator, tools


@numba.njit("int64(int64[:, :], int64[:])")
def makespan(times, order):
    ends = np.zeros(times.shape[1], np.int64)
    for job in order:
        end = 0
        for machine in range(len(ends)):
            end = ends[machine] = max(end, ends[machine]) + times[job, machine]
    return ends[-1]


creator.create("Makespan", base.Fitness, weights=(-1.0,))
creator.create("JobOrder", list, fitness=creator.Makespan)


def stock_deap(times, seconds):
    """The operators and rates of DEAP's own example for permutations."""
    random.seed(0)
    deadline, count = time.time() + seconds, len(times)
    toolbox, fame = base.Toolbox(), tools.HallOfFame(1)
    toolbox.register("evaluate", lambda order: (makespan(times, np.array(order)),))
    toolbox.register("mate", tools.cxPartialyMatched)
    toolbox.register("mutate", tools.mutShuffleIndexes, indpb=0.05)
    toolbox.register("select", tools.selTournament, tournsize=3)
    population = [creator.JobOrder(random.sample(range(count), count)) for _ in range(300)]
    while time.time() < deadline:
        algorithms.eaSimple(population, toolbox, 0.7, 0.2, 1, halloffame=fame, verbose=False)
    return list(fame[0])


def pymoo_ga(times, seconds):
    """The set-up of the flow shop example in pymoo's manual."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    class Shop(Problem):
        def _evaluate(self, orders, out, *args, **kwargs):
            out["F"] = np.array([makespan(times, order) for order in orders.astype(np.int64)])

    method = GA(
        pop_size=20,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
        eliminate_duplicates=True,
    )
    shop = Shop(n_var=len(times), n_obj=1, xl=0, xu=len(times) - 1, vtype=int)
    return minimize(shop, method, TimeBasedTermination(seconds), seed=0).X.tolist()


def cp_sat(times, seconds, workers):
    """A flag for each job and position."""
    from ortools.sat.python import cp_model

    model, (count, machines) = cp_model.CpModel(), times.shape
    flags = [[model.new_bool_var("") for _ in range(count)] for _ in range(count)]
    for line in [*flags, *zip(*flags, strict=True)]:
        model.add_exactly_one(line)
    ends = [0] * machines
    for row in flags:
        previous = 0
        for machine in range(machines):
            duration = cp_model.LinearExpr.weighted_sum(row, times[:, machine].tolist())
            end = model.new_int_var(0, int(times.sum()), "")
            model.add(end >= previous + duration)
            model.add(end >= ends[machine] + duration)
            previous = ends[machine] = end
    model.minimize(ends[-1])
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return []
    return [[solver.value(flag) for flag in row].index(1) for row in flags]


# CP-SAT's portfolio of searches needs 8 workers, but here they must share one core.
PEERS = {
    "DEAP": stock_deap,
    "pymoo": pymoo_ga,
    "CP-SAT, 1 worker": partial(cp_sat, workers=1),
    "CP-SAT, 8 workers": partial(cp_sat, workers=8),
}
