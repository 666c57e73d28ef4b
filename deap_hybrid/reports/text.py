"""The summary that the command prints."""

import textwrap
from typing import Any

from rich.cells import cell_len

from deap_hybrid.reports.view import LONGEST_NAME, Table, View, rows_of
from deap_hybrid.reports.views import view_of
from deap_hybrid.reports.wording import counted, number, percent, printable
from deap_hybrid.result import Result

WIDTH = 100
MOST_ROWS = 20
REASONS = {
    "optimal": "at a proved optimum",
    "time_limit": "at the time limit",
    "generations": "at the limit on generations",
    "evaluations": "at the limit on evaluations",
    "target": "at the target",
    "stagnation": "when it no longer improved",
    "exhausted": "when it found no new solutions",
    "callback": "by the callback",
    "interrupt": "by an interrupt",
    "error": "by an error",
}


def summary(result: Result) -> str:
    """A short account of a run and its solution, under the input's names."""
    view = view_of(result.problem)
    reason = REASONS.get(result.stopped_by, f"by {result.stopped_by}")
    effort = counted(result.generations, "generation"), counted(result.evaluations, "evaluation")
    facts = {
        **_objective(view, result),
        "Bound": _bound(result),
        "Stopped": f"{reason}, after {result.seconds:.2f} s, {' and '.join(effort)}",
        "Seed": str(result.seed),
        **view.facts(result),
    }
    table = view.overview(result)
    return "\n".join([*_labelled(facts), *(["", *_aligned(table)] if table else [])])


def _objective(view: View[Any], result: Result) -> dict[str, str]:
    objective, sense = number(result.objective), "max" if result.problem.maximize else "min"
    if meaning := view.meaning(result):
        return {"Objective": f"{objective} ({meaning}, {sense}imised)"}
    if not (totals := view.totals(result)):
        return {"Objective": f"{objective} ({sense}imised)"}
    name, value = next(iter(totals.items()))
    return {
        "Objective": f"{objective} (your own 'evaluate')",
        "Built in": f"{number(value)} ({name.replace('_', ' ')})",
    }


def _bound(result: Result) -> str:
    if result.bound is None:
        return "none, so a better solution may exist"
    if result.status == "optimal":
        return f"{number(result.bound)}, gap 0: the solution is optimal"
    return number(result.bound) + ("" if result.gap is None else f", gap {percent(result.gap)}")


def _labelled(facts: dict[str, str]) -> list[str]:
    indent = max(map(len, facts)) + 2
    wrapper = textwrap.TextWrapper(WIDTH, subsequent_indent=" " * indent, break_on_hyphens=False)
    return [wrapper.fill(label.ljust(indent) + text) for label, text in facts.items()]


def _aligned(table: Table) -> list[str]:
    count = len(next(iter(table.values())))
    # A line that says how many rows are left out should save more than one or two.
    shown = count if count <= MOST_ROWS + 5 else MOST_ROWS
    columns = {heading: _column(heading, cells[:shown]) for heading, cells in table.items()}
    lines = ["  ".join(row).rstrip() for row in rows_of(columns)]
    return lines if shown == count else [*lines, f"... and {count - shown} more rows"]


def _column(heading: str, cells: list[Any]) -> list[str]:
    is_text = any(isinstance(cell, str) for cell in cells)
    texts = [heading.replace("_", " "), *(_cell(cell, cells) for cell in cells)]
    width = max(map(cell_len, texts))
    pads = [" " * (width - cell_len(text)) for text in texts]
    return [text + pad if is_text else pad + text for text, pad in zip(texts, pads, strict=True)]


def _cell(cell: Any, column: list[Any]) -> str:
    if not isinstance(cell, float):
        return "-" if cell is None else printable(cell, LONGEST_NAME + 20)
    # The same decimals all the way down, unless that would hide small numbers.
    numbers = [abs(value) for value in column if value is not None]
    if all(value % 1 == 0 for value in numbers) or not 1 <= max(numbers) < 1e15:
        return number(cell, digits=4)
    return f"{cell:.2f}"
