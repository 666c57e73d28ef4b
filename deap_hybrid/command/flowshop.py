"""``deap-hybrid solve flowshop``."""

from typing import TYPE_CHECKING, Any

import click

import deap_hybrid
from deap_hybrid.command.inputs import input_argument, table_options
from deap_hybrid.command.running import problem_command

if TYPE_CHECKING:
    from deap_hybrid.problems.base import Problem


@problem_command("flowshop")
@input_argument
@click.option("--instance", metavar="K", help="Which one of the file: a number from 1, or a name.")
@click.option(
    "--rows", type=click.Choice(["jobs", "machines"]), help="What the rows are. By default jobs."
)
@click.option(
    "--machines", metavar="A,B,C", help="The machines to use, in the order that jobs visit them."
)
@table_options("name, job, machine, duration")
def command(machines: str | None, **arguments: Any) -> "Problem":
    """Order jobs to finish the last one soonest.

    INPUT is a table (CSV, TSV or xlsx) with a row for each job and a column of times for each
    machine, a file of Taillard, OR-Library or VRF, or a name from ta001 to ta120.

    \b
    Example:
      deap-hybrid solve flowshop examples/workshop.csv
    """
    return deap_hybrid.formats.read_flowshop(
        machines=machines.split(",") if machines else None, **arguments
    )
