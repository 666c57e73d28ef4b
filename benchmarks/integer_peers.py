"""SciPy and pymoo on the integer problems, charged only for new feasible points, as we are."""

from contextlib import suppress

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize
from scipy.optimize import differential_evolution

#: Infeasible and repeated points are free, up to so many for each call of the budget.
FREE_POINTS = 20


class Finished(Exception):
    pass


class Meter:
    """The objective, with a memory. It ends a run at the optimum, or when the budget is spent."""

    def __init__(self, case, budget):
        self.case, self.budget, self.values = case, budget, {}

    def __call__(self, x):
        point = tuple(map(round, x))
        if point not in self.values:
            self.values[point] = value = self.case.objective(np.array(point))
            if value <= self.case.target or len(self.values) >= self.budget:
                raise Finished
        return self.values[point]

    def outcome(self):
        """The best point, if any was feasible, and the calls."""
        return min(self.values, key=self.values.get, default=None), len(self.values)


def scipy_de(case, budget, seed):
    """Differential evolution with its defaults, started again whenever it has converged."""
    meter, random = Meter(case, budget), np.random.default_rng(seed)
    generations = FREE_POINTS * budget // (15 * len(case.lower))
    with suppress(Finished):
        while generations > 0:
            answer = differential_evolution(
                meter,
                list(zip(case.lower, case.upper, strict=True)),
                constraints=case.constraints,
                integrality=True,
                maxiter=generations,
                tol=0,
                polish=False,
                seed=random,
            )
            generations -= answer.nit + 1
    return meter.outcome()


class _Metered(Problem):
    def __init__(self, meter):
        self.meter, case = meter, meter.case
        count, bounds = len(case.excesses(case.lower)), {"xl": case.lower, "xu": case.upper}
        super().__init__(n_var=len(case.lower), n_ieq_constr=count, vtype=int, **bounds)

    def _evaluate(self, points, out, *args, **kwargs):
        # The GA ranks infeasible points by their violation alone, so they need no objective.
        out["G"] = np.array([self.meter.case.excesses(x) for x in points])
        fine = (out["G"] <= 0).all(axis=1)
        out["F"] = np.full(len(points), np.inf)
        out["F"][fine] = [self.meter(x) for x in points[fine]]


def pymoo_ga(case, budget, seed):
    """The GA that pymoo's manual gives for discrete variables."""
    meter = Meter(case, budget)
    settings = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    algorithm = GA(
        pop_size=20,
        sampling=IntegerRandomSampling(),
        crossover=SBX(**settings),
        mutation=PM(**settings),
        eliminate_duplicates=True,
    )
    with suppress(Finished):
        minimize(_Metered(meter), algorithm, ("n_eval", FREE_POINTS * budget), seed=seed)
    return meter.outcome()
