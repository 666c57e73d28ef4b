"""``deap-hybrid solve custom``."""

import runpy
from pathlib import Path

import click

from deap_hybrid import InputError
from deap_hybrid.command.running import FILE, problem_command
from deap_hybrid.problems.base import Problem


@problem_command("custom")
@click.argument("model", metavar="INPUT", type=FILE)
def command(model: Path) -> Problem:
    """Solve the `problem` that a Python file defines."""
    problem = runpy.run_path(str(model)).get("problem")
    if not isinstance(problem, Problem):
        raise InputError(f"{model} must set `problem` to one of deap_hybrid.problems.")
    return problem
