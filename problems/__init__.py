"""Problems for `solve`: five built-in ones, and a class for your own objective of each kind."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from deap_hybrid.problems.base import Problem
    from deap_hybrid.problems.p_median import PMedian
    from deap_hybrid.problems.subset import Subset

__all__ = ["PMedian", "Problem", "Subset"]

# Each is imported on first use, since most bring Numba or SciPy with them.
_MODULES = {
    "Choices": "choices",
    "ConvexInteger": "convex_integer",
    "Cover": "cover",
    "FlowShop": "flow_shop",
    "HubLocation": "hub_location",
    "PMedian": "p_median",
    "Permutation": "permutation",
    "Problem": "base",
    "ProductDesign": "product_design",
    "Subset": "subset",
    "WeightedTardiness": "tardiness",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
