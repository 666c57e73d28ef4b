"""``deap-hybrid solve custom``."""

import sys
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from deap_hybrid.command.inputs import input_argument
from deap_hybrid.command.running import problem_command
from deap_hybrid.core.errors import InputError, brief

if TYPE_CHECKING:
    from deap_hybrid.problems.base import Problem

# No worker can import this name, so they are sent the model's functions and data as they are.
# Running the file again could give each of them other data.
MODULE = "__model__"


@problem_command("custom")
@input_argument
def command(path: Path) -> "Problem":
    """Solve the problem that a Python file defines.

    INPUT sets `problem` to a ConvexInteger, Subset, Permutation, Choices or Cover with your own
    objective, or to any other problem of deap_hybrid.problems. It is run as Python, and may
    import the modules beside it; what is under `if __name__ == "__main__":` is left out.

    \b
    Example:
      deap-hybrid solve custom examples/model.py --evaluations 500
    """
    from deap_hybrid.problems.base import Problem  # not at the top, to keep --help quick

    names = _run_model(path)
    if "problem" not in names:
        others = [name for name, value in names.items() if isinstance(value, Problem)]
        hint = f"Rename `{others[0]}`." if others else "Set it outside any function or main block."
        raise InputError(f"{path} defines no `problem`. {hint}")
    if not isinstance(problem := names["problem"], Problem):
        raise InputError(
            f"In {path}, `problem` is {brief(problem)}. It must be made by a class of "
            "deap_hybrid.problems, such as ConvexInteger(objective, lower, upper)."
        )
    return problem


def _run_model(path: Path) -> dict[str, Any]:
    """Run a file much as Python runs a script, and return the names that it defines."""
    file = path.resolve()
    try:
        source = file.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if file.suffix != ".py":
        raise InputError(f"{path} must be a Python file, with a name that ends in .py.")
    if b"\0" in source:
        raise InputError(f"{path} is not text that Python can read. Save it as UTF-8.")

    module = sys.modules[MODULE] = ModuleType(MODULE)
    module.__file__ = str(file)
    sys.path.insert(0, str(file.parent))  # for good: the objective may import later, or in a worker
    arguments, sys.argv = sys.argv, [str(path)]  # our options are not the model's
    try:
        exec(compile(source, file, "exec"), vars(module))
    except SystemExit as error:
        raise InputError(f"{path} called exit({brief(error.code)}) while it was loaded.") from None
    finally:
        sys.argv = arguments
    return vars(module)
