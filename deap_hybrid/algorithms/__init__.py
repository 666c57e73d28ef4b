"""The five methods, called as DEAP's algorithms are. All of them run on the one meta-loop."""

from deap_hybrid.algorithms.fix_set import FixSetStrategy, eaFixSet
from deap_hybrid.algorithms.merge_drop import eaMergeDrop
from deap_hybrid.algorithms.nested_partitions import eaNestedPartitions
from deap_hybrid.algorithms.repair_plus import eaRepairPlus
from deap_hybrid.algorithms.simplex_cones import eaSimplexCones

__all__ = [
    "FixSetStrategy",
    "eaFixSet",
    "eaMergeDrop",
    "eaNestedPartitions",
    "eaRepairPlus",
    "eaSimplexCones",
]
