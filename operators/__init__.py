"""Toolbox operators. They follow DEAP's conventions and know no problem."""

from deap_hybrid.operators.convex.centres import *  # noqa: F403
from deap_hybrid.operators.convex.cones import *  # noqa: F403
from deap_hybrid.operators.convex.descents import *  # noqa: F403
from deap_hybrid.operators.convex.model import *  # noqa: F403
from deap_hybrid.operators.convex.region import *  # noqa: F403
from deap_hybrid.operators.cover_search import *  # noqa: F403
from deap_hybrid.operators.covers import *  # noqa: F403
from deap_hybrid.operators.descents import *  # noqa: F403
from deap_hybrid.operators.fixed import *  # noqa: F403
from deap_hybrid.operators.permutations import *  # noqa: F403
from deap_hybrid.operators.region_searches import *  # noqa: F403
from deap_hybrid.operators.regions import *  # noqa: F403
from deap_hybrid.operators.subsets import *  # noqa: F403
