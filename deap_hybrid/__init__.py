"""Five hybrid metaheuristics as DEAP toolbox operators, driven by one meta-loop."""

from deap_hybrid import algorithms, formats, operators, problems, reports, stopping
from deap_hybrid.core.aliases import Alias
from deap_hybrid.core.errors import InfeasibleError, InputError, WorkerError
from deap_hybrid.engine import Proof
from deap_hybrid.result import Result
from deap_hybrid.solving import solve

__version__ = "0.1.0"

__all__ = [
    "Alias",
    "InfeasibleError",
    "InputError",
    "Proof",
    "Result",
    "WorkerError",
    "algorithms",
    "formats",
    "operators",
    "problems",
    "reports",
    "solve",
    "stopping",
]
