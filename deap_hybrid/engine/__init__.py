"""The one meta-loop, and what a method's step may use of it."""

from deap_hybrid.engine.loop import evolve
from deap_hybrid.engine.method import Method, Plan, Proof, Returns, State
from deap_hybrid.engine.monitor import watched
from deap_hybrid.engine.steps import evaluated, improved
from deap_hybrid.engine.tasks import map_tasks

__all__ = [
    "Method",
    "Plan",
    "Proof",
    "Returns",
    "State",
    "evaluated",
    "evolve",
    "improved",
    "map_tasks",
    "watched",
]
