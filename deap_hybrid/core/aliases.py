"""Ways for one toolbox alias to depend on another."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from deap.base import Toolbox


@dataclass(frozen=True, eq=False)
class Alias:
    """Stands for whatever `toolbox` has registered under `name` at the time of the call.

    ``evaluate=toolbox.evaluate`` binds today's objective for good, whereas
    ``evaluate=Alias(toolbox, "evaluate")`` follows a later ``toolbox.register("evaluate", ...)``.
    """

    toolbox: Toolbox
    name: str

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return getattr(self.toolbox, self.name)(*args, **kwargs)


@dataclass(frozen=True, eq=False)
class ForObjective:
    """A function that is only true of one objective, such as a bound.

    The loops leave it out once ``toolbox.evaluate`` is anything but that objective.
    """

    function: Callable[..., Any]
    objective: Callable[..., Any]

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.function(*args, **kwargs)


def is_registered(toolbox: Toolbox, name: str, function: Callable[..., Any]) -> bool:
    """Whether the alias is `function` itself, with no decorator and no extra arguments."""
    alias = getattr(toolbox, name, None)
    bare = not getattr(alias, "args", ()) and not getattr(alias, "keywords", {})
    return bare and getattr(alias, "func", alias) == function
