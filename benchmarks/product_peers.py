"""What product design is compared with, and plain code to check it."""

import time

import numba
import numpy as np

from deap_hybrid import operators, solve

#: In buyers. The best of nine schedules tried on problems that are not in the tables.
HOTTEST, COLDEST = 0.6, 0.3


def bars(problem):
    """The utility to beat. The rounding of a sum must not let a product beat itself."""
    return problem.status_quo + 1e-9


def buyers(problem, product):
    utilities = problem.partworths[:, np.cumsum([0, *problem.levels[:-1]]) + product].sum(axis=1)
    return int((utilities > bars(problem)).sum())


def enumerated(problem):
    """The optimum, from the utilities of all products."""
    most = 0
    first, *others = np.split(problem.partworths, np.cumsum(problem.levels)[:-1], axis=1)
    for level in first.T:
        surplus = (level - bars(problem))[:, None]
        for attribute in others:
            surplus = (surplus[:, :, None] + attribute[:, None]).reshape(len(surplus), -1)
        most = max(most, int((surplus > 0).sum(axis=0).max()))
    return most


def ga_alone(problem, seconds, seed):
    """The paper's GA on the whole space until time is up, with the same operators and loop."""
    toolbox = problem.toolbox("paper")
    toolbox.register("partition", lambda region: [])
    toolbox.register("search", operators.searchByGA, ngen=10**9)
    return solve(problem, toolbox=toolbox, seed=seed, time_limit=seconds).solution


def annealing(problem, seconds, seed):
    """One geometric cooling over the whole time, by single changes of level."""
    shape = len(problem.levels), problem.levels[0], -1
    table = np.ascontiguousarray(problem.partworths.T.reshape(shape), np.float32)
    product = np.random.default_rng(seed).integers(table.shape[1], size=len(table))
    best, limits = product.copy(), (bars(problem) + 1e-4).astype(np.float32)
    record = _anneal(table, limits, product, best, 0, HOTTEST, 0, seed)  # compiles
    started = time.perf_counter()
    while (spent := (time.perf_counter() - started) / seconds) < 1:
        temperature = HOTTEST * (COLDEST / HOTTEST) ** spent
        seed += 1_000
        record = _anneal(table, limits, product, best, record, temperature, 50_000, seed)
    return best.tolist()


@numba.njit(cache=True, fastmath=True)
def _anneal(table, limits, product, best, record, temperature, moves, seed):
    np.random.seed(seed)
    attributes, levels, count = table.shape
    surplus = -limits
    for attribute in range(attributes):
        surplus += table[attribute, product[attribute]]
    current = (surplus > 0).sum()
    for _ in range(moves):
        attribute, new = divmod(int(np.random.random() * attributes * levels), levels)
        old, won = product[attribute], np.int32(0)
        for person in range(count):
            buys = surplus[person] + table[attribute, new, person] > table[attribute, old, person]
            won = np.int32(won + np.int32(buys))  # 32 bits, for twice the SIMD lanes
        if won >= current or np.random.random() < np.exp((won - current) / temperature):
            for person in range(count):
                surplus[person] += table[attribute, new, person] - table[attribute, old, person]
            product[attribute], current = new, won
            if won > record:
                record, best[:] = won, product
    return record


def cp_sat(problem, seconds, workers):
    """CP-SAT's best product, whether it proved it optimal, and its time without the modelling."""
    from ortools.sat.python import cp_model

    scale, model = 10**6, cp_model.CpModel()
    chosen = [[model.new_bool_var("") for _ in range(count)] for count in problem.levels]
    for levels in chosen:
        model.add_exactly_one(levels)
    flat, buys = [level for levels in chosen for level in levels], []
    # Rounding moves a sum by up to half a unit a term, and a tie must not count as a sale.
    needs = np.round(problem.status_quo * scale).astype(int) + len(chosen)
    for worths, need in zip(np.round(problem.partworths * scale).astype(int), needs, strict=True):
        buys.append(model.new_bool_var(""))
        utility = cp_model.LinearExpr.weighted_sum(flat, worths.tolist())
        model.add(utility >= int(need)).only_enforce_if(buys[-1])
    model.maximize(sum(buys))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False, solver.wall_time
    product = [[solver.value(level) for level in levels].index(1) for levels in chosen]
    return product, status == cp_model.OPTIMAL, solver.wall_time
