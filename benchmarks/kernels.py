"""The share of a tuned run that is spent in compiled kernels: ``python -m benchmarks.kernels``."""

import cProfile
import gc
import pstats

import numpy as np
from numba.core.dispatcher import Dispatcher

from benchmarks import hub, pmedian_points
from benchmarks.common import DATA, collect, publish
from deap_hybrid import formats, problems, solve

SECONDS = 10


def larger_problems():
    yield "p-median, pcb3038, p = 100", pmedian_points.instance("pcb3038", 100)[0]
    yield "p-median, rl5934, p = 500", pmedian_points.instance("rl5934", 500)[0]
    points = np.random.default_rng(0).random((10_000, 2))
    yield "p-median, 10,000 points, p = 200", problems.PMedian.from_points(points, 200)
    yield "flow shop, 100x20", problems.FlowShop.taillard("ta081")
    yield "flow shop, 500x20", problems.FlowShop.taillard("ta111")
    yield "tardiness, 100 jobs", formats.read_tardiness(DATA / "wt" / "wt100.txt", 11)
    yield "product, 50x20", problems.ProductDesign.random(50, 20)
    yield "product, 30x10, 10,000 respondents", problems.ProductDesign.random(30, 10, 10_000)
    yield "hubs, AP200, p = 20", formats.read_hub(DATA / "hub" / "ap" / "APdata200", 20)
    yield "hubs, 1,000 nodes, p = 20", hub.random_problem(1000, p=20)


def kernel_share(problem):
    """In percent. The profiler slows Python and not the kernels, so it errs on the low side."""
    solve(problem._miniature(), generations=1)  # loading machine code is not part of the search
    with cProfile.Profile() as profile:
        solve(problem, seed=1, time_limit=SECONDS)
    dispatchers = [each for each in gc.get_objects() if issubclass(type(each), Dispatcher)]
    codes = [each.py_func.__code__ for each in dispatchers]
    kernels = {(code.co_filename, code.co_firstlineno, code.co_name) for code in codes}
    own_times = {place: times[2] for place, times in pstats.Stats(profile).stats.items()}
    inside = sum(spent for place, spent in own_times.items() if place in kernels)
    return round(100 * inside / sum(own_times.values()), 1)


if __name__ == "__main__":
    rows = ({"problem": name, "% in kernels": kernel_share(p)} for name, p in larger_problems())
    publish("kernels", collect(rows), [])
