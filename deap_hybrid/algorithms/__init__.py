"""The five methods, called as DEAP's algorithms are. All of them run on the one meta-loop."""

from deap_hybrid.algorithms.fix_set import *  # noqa: F403
from deap_hybrid.algorithms.merge_drop import *  # noqa: F403
from deap_hybrid.algorithms.repair_plus import *  # noqa: F403
from deap_hybrid.algorithms.simplex_cones import *  # noqa: F403
from deap_hybrid.algorithms.nested_partitions import *  # noqa: F403
