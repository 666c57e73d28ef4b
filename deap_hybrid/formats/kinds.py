"""Telling that a file belongs to another problem, which would otherwise be misread or puzzling."""

from pathlib import Path

from deap_hybrid.core.errors import InputError
from deap_hybrid.formats import roles, schedules
from deap_hybrid.formats.networks import PAIRS_CAPTION
from deap_hybrid.formats.stream import leading_numbers
from deap_hybrid.formats.tables import Table
from deap_hybrid.formats.tsplib import KEYWORD


def refuse_other_layout(path: Path, text: str, problem: str) -> None:
    if (kind := _layout(text)) and kind[1] != problem:
        raise _other_kind(str(path), problem, *kind)


def refuse_other_table(table: Table, problem: str) -> None:
    if (kind := _table_kind(table)) and problem not in kind[1:]:
        raise _other_kind(table.source, problem, *kind[:2])


def _other_kind(source: str, problem: str, what: str, owner: str) -> InputError:
    return InputError(f"{source} looks like {what}, which is for `{owner}`, not for `{problem}`.")


def _layout(text: str) -> tuple[str, str] | None:
    if counts := leading_numbers(text):
        return _numbers_layout(text, counts[0])
    if KEYWORD.search(text):
        return "a TSPLIB file", "pmedian"
    if schedules.TAILLARD_CAPTION.search(text) or schedules.has_named_instances(text):
        return "a file of flow shop instances", "flowshop"
    return ("hub data", "hub") if PAIRS_CAPTION.match(text) else None


def _numbers_layout(text: str, first_line: int) -> tuple[str, str] | None:
    """Only where the sizes that a file starts with agree with its length."""
    total = sum(len(line.split()) for line in text.split("\n"))
    sizes = [int(word) for word in text[:200].split()[:2] if word.isdecimal()]
    n, m = (*sizes, 0, 0)[:2]
    if total < 30:  # so few may agree by chance
        return None
    if first_line == 1 and total - 1 - n * n in (n * n, 2 * n + 4, 4 * n + 4):
        return "AP or CAB hub data", "hub"
    if first_line == 2 and total - 2 in (n * m, 2 * n * m) and m > 2:
        return "a flow shop instance", "flowshop"
    if first_line == 3 and total == 3 + 3 * m and m >= n - 1 > 0:
        return "an OR-Library p-median graph", "pmedian"
    if first_line == 20 and total in (15_000, 18_750, 37_500):
        return "an OR-Library file of weighted tardiness instances", "tardiness"
    return None


def _table_kind(table: Table) -> tuple[str, ...] | None:
    """What the headers suggest, and the problems that take such a table."""
    # Single letters may well be the names of machines or sites.
    headers = [cell for cell in table.header if len(cell) > 1]

    def has(*wanted: roles.Role) -> bool:
        return all(any(map(role.is_header, headers)) for role in wanted)

    is_plane = {"x", "y"} <= {cell.casefold() for cell in table.header}
    if has(roles.DUE, roles.DURATION):
        return "a table of jobs with due dates", "tardiness"
    if has(roles.STATUS_QUO):
        return "a table of part-worths", "product"
    if has(roles.LATITUDE, roles.LONGITUDE) or (is_plane and not has(roles.JOB)):
        return "a table of places", "pmedian", "hub"
    if has(roles.JOB) and not has(roles.DUE):
        return ("a table of jobs by machines", "flowshop") + ("tardiness",) * has(roles.DURATION)
    return (
        ("a table of distances or flows", "pmedian", "hub") if has(roles.FROM, roles.TO) else None
    )
