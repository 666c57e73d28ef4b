"""Running tasks in other processes. SCOOP is imported only once workers are asked for."""

from deap_hybrid.parallel.courier import Courier, Map
from deap_hybrid.parallel.packing import Failure
from deap_hybrid.parallel.workers import courier_for, worker_map

__all__ = ["Courier", "Failure", "Map", "courier_for", "worker_map"]
