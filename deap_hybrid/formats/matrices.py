"""Distances, flows and times: a matrix, labelled or bare, or rows of from, to and value."""

import logging
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from deap_hybrid.core.checks import Floats, Ints, fits_in_memory
from deap_hybrid.core.errors import InputError, brief
from deap_hybrid.formats.names import Names, distinct, join, row_names
from deap_hybrid.formats.numerals import is_number, plain_number
from deap_hybrid.formats.roles import FROM, NAME, TO, Role
from deap_hybrid.formats.tables import LARGEST, Table

logger = logging.getLogger(__name__)

_LABEL = Role("name", "name id code job")
_VALUE = Role("value", "value cost time minutes duration")


@dataclass(frozen=True)
class Matrix:
    #: NaN for a pair that a list of pairs leaves out.
    values: Floats
    rows: Names
    columns: Names

    def transposed(self) -> "Matrix":
        return Matrix(self.values.T, self.columns, self.rows)

    def squared(self) -> "Matrix":
        """With the columns in the order of the rows, which must be the same things."""
        if self.rows.keys and self.columns.keys:
            return Matrix(self.values[:, join(self.rows, self.columns)], self.rows, self.rows)
        if self.rows.count != self.columns.count:
            raise InputError(
                f"There are {self.rows.count:,} of {self.rows.source} and {self.columns.count:,} "
                "columns, but it must be square, or have columns headed from and to."
            )
        names = self.rows if self.rows.keys else self.columns
        return Matrix(self.values, names, names)


def is_labelled_square(table: Table) -> bool:
    """Whether most headers are also the names of rows."""
    headers = {cell.casefold() for cell in table.header[1:]}
    return any(
        2 * len(headers & {cell.casefold() for cell in table.cells(at)}) > max(len(headers), 2)
        for at in table.columns[:2]
    )


def pair_columns(table: Table, start: Role = FROM, end: Role = TO) -> tuple[int, int] | None:
    """The two columns that name each pair, if the table is a list of pairs."""
    if len(table.columns) < 3 or (len(table.columns) > 3 and is_labelled_square(table)):
        return None
    ends = table.matches(end)
    starts = [at for at in table.matches(start) or table.matches(NAME) if at not in ends]
    if not (starts and ends):
        is_text = [not any(map(is_number, table.cells(at)[:20])) for at in table.columns[:4]]
        has_repeats = len(set(table.cells(0))) < len(table)
        return (0, 1) if is_text == [True, True, False] and has_repeats else None
    # In a matrix whose headers happen to be such words, the names are unique and the rest numbers.
    first, second = set(table.cells(starts[0])), set(table.cells(ends[0]))
    is_exact = start.is_header(table.header[starts[0]])
    if len(first) < len(table) and (is_exact or len(second) < len(table)):
        return starts[0], ends[0]
    is_list = is_exact and (second <= first or not any(map(is_number, second)))
    return (starts[0], ends[0]) if is_list or table.header[ends[0]].casefold() == "to" else None


def read_matrix(
    table: Table, value: Role, *, square: bool = False, limit: float = LARGEST
) -> Matrix:
    """Either form. If `square`, rows and columns are the same things in the same order."""
    if pair := pair_columns(table):
        return read_pairs(table, pair, value, square=square, limit=limit)
    matrix = read_block(table, f"{value.name}s", limit=limit)
    return matrix.squared() if square else matrix


def read_pairs(
    table: Table,
    pair: tuple[int, int],
    value: Role,
    *,
    square: bool = False,
    limit: float = LARGEST,
) -> Matrix:
    table.first = int(not any(map(is_number, table.header)))
    table.used.update(zip(pair, ("from", "to"), strict=True))
    column = _value_column(table, value)
    values = table.numbers(column, limit=limit)
    starts, ends = (table.texts(at) for at in pair)
    # Pairs that are listed one way only leave the first node out of one column, the last of the other.
    overlap = set(starts) & set(ends)
    is_network = overlap and overlap not in (set(starts), set(ends)) and table.settings.has(FROM)
    if square or (
        is_network and not any(v for s, e, v in zip(starts, ends, values, strict=True) if s == e)
    ):
        rows, indices = _listed(table, pair, starts + ends)
        columns, i, j = rows, indices[: len(table)], indices[len(table) :]
    else:
        (rows, i), (columns, j) = _listed(table, pair[:1], starts), _listed(table, pair[1:], ends)
    size = f"{rows.count:,} by {columns.count:,}"
    fits_in_memory(f"{table.source}: a matrix of {size}", 32.0 * rows.count * columns.count)
    if len(np.unique(i * columns.count + j)) < len(table):
        pairs = [f"{start} to {end}" for start, end in zip(starts, ends, strict=True)]
        distinct(pairs, lambda row: table.where(row, pair[1]))
    matrix = np.full((rows.count, columns.count), np.nan)
    matrix[i, j] = values
    return Matrix(matrix, rows, columns)


def _value_column(table: Table, role: Role) -> int:
    column = table.find(role) if table.first else None
    if column is None and table.first:
        column = table.find(Role(role.name, _VALUE.usual))
    rest = [at for at in table.columns if at not in table.used and table.header[at]]
    if column is None and len(rest) == 1 == len(table.columns) - 2:
        table.used[column := rest[0]] = role.name
    return table.need(role) if column is None else column


def _listed(table: Table, columns: tuple[int, ...], cells: list[str]) -> tuple[Names, Ints]:
    """The different names in some columns, and which of them each cell holds."""
    index: dict[str, int] = {}
    indices = np.array([index.setdefault(cell, len(index)) for cell in cells])

    def place(name: int) -> str:
        side, row = divmod(int((indices == name).argmax()), len(table))
        return table.where(row, columns[side])

    headers = " and ".join(table.header[at] for at in columns)
    source = f"the names {f'under {headers} ' if table.first else ''}in {table.source}"
    return Names(source, len(index), [list(index)], place), indices


def completed_distances(matrix: Matrix) -> Floats:
    """Fill in what a list of pairs may take for granted: zero to oneself, and the way back."""
    values, rows, columns = matrix.values, matrix.rows.shown, matrix.columns.shown
    if not (rows and columns and np.isnan(values).any()):
        return values
    row_of = {name: at for at, name in enumerate(rows)}
    same = [(row_of[name], at) for at, name in enumerate(columns) if name in row_of]
    i, j = np.array(same, dtype=int).reshape(-1, 2).T
    if (values[i, j] > 0).any():  # a client and a site that merely have the same number
        return values
    values = values.copy()
    values[i, j] = 0
    shared = values[np.ix_(i, j)]
    if (one_way := np.isnan(shared) & ~np.isnan(shared.T)).any():
        values[np.ix_(i, j)] = np.where(one_way, shared.T, shared)
        logger.info("%d pairs are listed one way only; the way back is as long.", one_way.sum())
    return values


def read_block(table: Table, what: str, *, limit: float = LARGEST) -> Matrix:
    """All columns that are not yet used, with or without a header and labels."""
    table.first = int(_has_header(table))
    labels = _label_columns(table)
    columns = [at for at in table.columns if at not in labels and at not in table.used]
    if not columns:
        raise InputError(f"{table.source} has no columns of {what}, only {table.headers()}.")
    rows = row_names(table, labels)
    table.used.update(dict.fromkeys(columns, ""))
    values = table.block(columns, limit=limit)
    keys = [[str(table.header[at]) for at in columns]] if table.first else []

    def place(at: int) -> str:
        return table.where(-1, columns[at])

    for headers in keys:
        if "" in headers:
            raise InputError(f"{place(headers.index(''))} is empty; it must hold a name.")
        distinct(headers, place)
    return Matrix(values, rows, Names(f"the columns of {table.source}", len(columns), keys, place))


def _has_header(table: Table) -> bool:
    corner, *rest = table.header
    words = sum(not is_number(cell) for cell in rest if cell)
    if 2 * words > len(rest) or any(map(table.settings.knows, table.header[:2])):
        return True
    if is_number(corner) or not rest:
        return not is_number(corner)
    # The headers, if such they are, are numbers. A bad first cell must not make them so.
    numbers = [plain_number(cell) for cell in rest]
    is_rising = all(low < high for low, high in pairwise(numbers))
    if not corner:
        return is_rising or is_labelled_square(table) or _is_text(table.cells(0))
    is_caption = len(corner) > 2 and not any(map(str.isdigit, corner))
    is_counting = len(rest) > 1 and numbers == list(range(1, len(rest) + 1))
    return is_caption and (is_counting or is_labelled_square(table) or FROM.is_within(corner))


def _label_columns(table: Table) -> list[int]:
    """The columns that name or describe the rows."""
    chosen = table.settings.chosen(NAME, table.header)
    labels = [
        at
        for at in table.columns
        if at not in table.used
        and (
            (table.first and _LABEL.is_header(table.header[at]))
            or not any(cell[:1].isdigit() or is_number(cell) for cell in _some(table.cells(at)))
        )
    ]
    if chosen is not None:
        return list(dict.fromkeys(chosen + labels))
    return (
        labels
        if 0 in labels or not _starts_with_labels(table)
        else [*labels, 0]
        if not table.header[0]
        else [0, *labels]
    )


def _starts_with_labels(table: Table) -> bool:
    corner, cells = table.header[0], table.cells(0)
    if 0 in table.used or _is_text(cells):
        return 0 not in table.used
    if not table.first:
        return False
    is_code = len(cells) > 2 and all(
        plain_number(b) - plain_number(a) == 1 for a, b in pairwise(cells)
    )
    is_named = table.settings.knows(corner) or NAME.is_within(corner) or FROM.is_within(corner)
    is_one_of_many = _stem(corner) in map(_stem, table.header[1:])
    return not corner or is_labelled_square(table) or (not is_one_of_many and (is_named or is_code))


def _stem(header: str) -> str:
    return (
        header.split()[0]
        if " " in header
        else header.rstrip("0123456789")
        if len(header) > 1
        else ""
    )


def _is_text(cells: list[str]) -> bool:
    return 2 * sum(map(is_number, cells[:50])) < len(cells[:50])


def _some(cells: list[str]) -> list[str]:
    return list(filter(None, cells[:50])) or ["0"]
