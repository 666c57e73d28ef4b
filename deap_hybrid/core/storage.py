"""The state of a search as plain JSON data and back, without pickle.

JSON's own values stand for themselves. Everything else is an object with one key that names its
type. Class and field names are thus part of the checkpoint format: renaming one needs a migration.
"""

import dataclasses
import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from deap_hybrid.core.individuals import Individual, genes_of, like

T = TypeVar("T", bound=type)

_CLASSES: dict[str, type] = {}


def storable(cls: T) -> T:
    """Allow a data class or named tuple in checkpoints. Loading builds no other classes."""
    _CLASSES[cls.__name__] = cls
    return cls


def encode(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": str(value)}
    if value is None or isinstance(value, int | float | str):
        return value
    if hasattr(value, "fitness"):
        return {"individual": [encode(genes_of(value)), encode(list(value.fitness.values))]}
    if _CLASSES.get(type(value).__name__) is type(value):
        return {type(value).__name__: _encode_fields(value)}
    return _encode_container(value)


def _encode_fields(record: Any) -> dict[str, Any]:
    names = getattr(record, "_fields", None) or [field.name for field in dataclasses.fields(record)]
    return {name: encode(getattr(record, name)) for name in names}


def _encode_container(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return {"array": [value.dtype.name, list(value.shape), encode(value.ravel().tolist())]}
    if isinstance(value, dict):
        return {"dict": [[encode(key), encode(item)] for key, item in value.items()]}
    if isinstance(value, list) or type(value) is tuple:
        items = [item if type(item) is int else encode(item) for item in value]
        return items if isinstance(value, list) else {"tuple": items}
    raise TypeError(f"A checkpoint cannot hold a {type(value).__name__}.")


def decode(data: Any, model: Individual) -> Any:
    """Undo `encode`. Individuals get the class of `model`."""
    if isinstance(data, list):
        return [item if type(item) is int else decode(item, model) for item in data]
    if not isinstance(data, dict):
        return data
    ((kind, content),) = data.items()
    if kind in _CLASSES:
        return _CLASSES[kind](**{name: decode(item, model) for name, item in content.items()})
    builders: dict[str, Callable[[Any], Any]] = {
        "float": float,
        "tuple": tuple,
        "dict": dict,
        "array": lambda parts: np.array(parts[2], dtype=parts[0]).reshape(parts[1]),
        "individual": lambda parts: like(model, parts[0], tuple(parts[1])),
    }
    return builders[kind](decode(content, model))
