"""Problems for `solve`: five built-in ones, and a class for your own objective of each kind."""

from typing import TYPE_CHECKING

from deap_hybrid.core.lazy import lazy_names

__all__ = [
    "Choices",
    "ConvexInteger",
    "Cover",
    "FlowShop",
    "HubLocation",
    "PMedian",
    "Permutation",
    "Problem",
    "ProductDesign",
    "Subset",
    "WeightedTardiness",
]

if TYPE_CHECKING:
    from deap_hybrid.problems.base import Problem
    from deap_hybrid.problems.choices import Choices
    from deap_hybrid.problems.convex_integer import ConvexInteger
    from deap_hybrid.problems.cover import Cover
    from deap_hybrid.problems.flow_shop import FlowShop
    from deap_hybrid.problems.hub_location import HubLocation
    from deap_hybrid.problems.p_median import PMedian
    from deap_hybrid.problems.permutation import Permutation
    from deap_hybrid.problems.product_design import ProductDesign
    from deap_hybrid.problems.subset import Subset
    from deap_hybrid.problems.tardiness import WeightedTardiness
else:
    # Most bring Numba or SciPy with them.
    __getattr__ = lazy_names(
        __name__,
        {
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
        },
    )


def __dir__() -> list[str]:
    return __all__
