"""The share of a run that is spent in compiled kernels: ``python -m benchmarks.kernels``."""

import cProfile
import gc
import pstats

from numba.core.dispatcher import Dispatcher

from deap_hybrid import solve


def kernel_share(problem, seconds):
    """In percent. The profiler slows Python and not the kernels, so it errs on the low side."""
    solve(problem._miniature(), generations=1)  # loading machine code is not part of the search
    with cProfile.Profile() as profile:
        result = solve(problem, seed=1, time_limit=seconds)
    codes = [
        each.py_func.__code__ for each in gc.get_objects() if type(each).__base__ is Dispatcher
    ]
    kernels = {(code.co_filename, code.co_firstlineno, code.co_name) for code in codes}
    own_times = {place: times[2] for place, times in pstats.Stats(profile).stats.items()}
    inside = sum(spent for place, spent in own_times.items() if place in kernels)
    return 100 * inside / sum(own_times.values()), result
