"""``deap-hybrid solve product``."""

from typing import TYPE_CHECKING, Any

import click

import deap_hybrid
from deap_hybrid.command.inputs import file_option, input_argument, table_options
from deap_hybrid.command.running import problem_command

if TYPE_CHECKING:
    from deap_hybrid.problems.base import Problem


@problem_command("product")
@input_argument
@click.option("--products", type=int, default=1, metavar="N", help="Design a line of this many.")
@click.option(
    "--objective",
    type=click.Choice(["share", "profit", "utility"]),
    default="share",
    help="What to maximise. By default the share of respondents who buy.",
)
@file_option("--margins", "A table of attribute, level and margin.")
@file_option("--competitors", "A table with a row of levels for each competing product.")
@table_options("name, status_quo, weight, attribute, level, margin", "margins, competitors")
def command(**arguments: Any) -> "Problem":
    """Design the products that win most buyers.

    INPUT is a table (CSV, TSV or xlsx) of part-worths: a row for each respondent, columns headed
    attribute:level or attribute_level, and a column status_quo or none.

    \b
    Examples:
      deap-hybrid solve product examples/bikes.csv
      deap-hybrid solve product examples/bikes.csv --objective profit \\
        --margins examples/bike_margins.csv
    """
    return deap_hybrid.formats.read_product(**arguments)
