"""Toolbox operators. They follow DEAP's conventions and know no problem."""

from deap_hybrid.operators.covers import *  # noqa: F403
from deap_hybrid.operators.descents import *  # noqa: F403
from deap_hybrid.operators.fixed import *  # noqa: F403
from deap_hybrid.operators.permutations import *  # noqa: F403
from deap_hybrid.operators.subsets import *  # noqa: F403
