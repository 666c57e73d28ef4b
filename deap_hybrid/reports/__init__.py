"""Results in forms that people and programs can use."""

from typing import Any

from deap_hybrid.result import Result

__all__ = ["as_json"]


def as_json(result: Result) -> dict[str, Any]:
    """The object that ``--json`` prints."""
    figures = (
        "bound",
        "gap",
        "status",
        "stopped_by",
        "seed",
        "generations",
        "evaluations",
        "seconds",
    )
    return {
        "problem": "custom",
        "objective": result.objective,
        "solution": {"x": result.solution},
        **{name: getattr(result, name) for name in figures},
    }
