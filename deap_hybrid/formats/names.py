"""The names in a table, and joining two tables by them."""

import difflib
import logging
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from deap_hybrid.core.checks import Ints
from deap_hybrid.core.errors import InputError, brief
from deap_hybrid.formats.numerals import is_number
from deap_hybrid.formats.roles import NAME, Role
from deap_hybrid.formats.tables import Table

logger = logging.getLogger(__name__)

_PROPER_NAME = Role("name", "name")


@dataclass(frozen=True)
class Names:
    """The things along one side of a table."""

    #: Such as "the rows of flows.csv".
    source: str
    count: int
    #: Each way in which they are named, such as by name and by code. Results show the first.
    keys: Sequence[Sequence[str]] = ()
    #: Where in its file each one is.
    place: Callable[[int], str] = str

    @property
    def shown(self) -> Sequence[str] | None:
        return self.keys[0] if self.keys else None

    def take(self, indices: Ints) -> "Names":
        keys = [[key[at] for at in indices] for key in self.keys]
        return Names(self.source, len(indices), keys, lambda at: self.place(indices[at]))

    def index(self, name: object, option: str) -> int:
        """Which one an option means: by name or, where there are no names, by number from 1."""
        if (found := locate(Names(option, 1, [[str(name).strip()]]), self)[0]) < 0:
            raise InputError(f"{option} {brief(name)} is not among {_with_hint(str(name), self)}")
        return int(found)


def name_columns(table: Table) -> list[int]:
    """The columns that may name the rows, the likeliest first."""
    if (chosen := table.settings.chosen(NAME, table.header)) is not None:
        return chosen
    free = [at for at in table.columns if at not in table.used]
    ranked = [at for at in free if _PROPER_NAME.is_header(table.header[at])]
    ranked += [at for at in free if _PROPER_NAME.is_within(table.header[at])]
    for word in NAME.usual.split():
        ranked += [at for at in free if Role("name", word).is_header(table.header[at])]
    ranked += [at for at in table.matches(Role("id", "id code no nr")) if at in free]
    ranked += [at for at in free if not any(map(is_number, table.cells(at)[:50]))][:1]
    return list(dict.fromkeys(ranked))


def row_names(table: Table, columns: Sequence[int] | None = None) -> Names:
    columns = name_columns(table) if columns is None else columns
    source = f"the rows of {table.source}"
    sound = [at for at in columns if len({*table.cells(at)} - {""}) == len(table)]
    # A city or a group may repeat, with a code beside it. A name may not.
    is_strict = columns and (_PROPER_NAME.is_header(table.header[columns[0]]) or not sound)
    if is_strict and (columns[0] == 0 or table.settings.knows(table.header[columns[0]])):
        other = " Choose another column with --column name=HEADER." if len(columns) > 1 else ""
        distinct(table.texts(columns[0]), lambda row: table.where(row, columns[0]), other)
    if not sound:
        return Names(source, len(table))
    table.used[sound[0]] = "name"
    keys = [table.texts(at) for at in sound]
    return Names(
        source, len(table), keys, lambda row: table.where(row, sound[0]).rsplit(", col")[0]
    )


def distinct(names: Sequence[str], place: Callable[[int], str], advice: str = "") -> None:
    first: dict[str, int] = {}
    for at, name in enumerate(names):
        if first.setdefault(name, at) != at:
            earlier = "row " + place(first[name]).rpartition(", row ")[2]
            raise InputError(f"{place(at)} is {brief(name)}, a duplicate of {earlier}.{advice}")


def locate(wanted: Names, offered: Names) -> Ints:
    """For each wanted name its index among those offered, or -1, by the keys that fit best."""
    best = np.full(wanted.count, -1)
    for fold, mine, theirs in product((str, _folded), _keys(wanted), _keys(offered)):
        index = {fold(name): at for at, name in enumerate(theirs)}
        if len(index) == offered.count and len(set(map(fold, mine))) == wanted.count:
            found = np.array([index.get(fold(name), -1) for name in mine])
            best = found if (found >= 0).sum() > (best >= 0).sum() else best
            if best.min() >= 0:
                break
    return best


def join(wanted: Names, offered: Names, spare: Iterable[int] = ()) -> Ints:
    """As `locate`, where each name must be in both, but for the `spare` ones of those offered."""
    found = locate(wanted, offered)
    if not offered.keys or (not wanted.keys and found.min() < 0):
        if wanted.count != offered.count:
            raise InputError(
                f"There are {offered.count:,} of {offered.source}, but {wanted.count:,} of "
                f"{wanted.source}. Without names in both, they must match one for one."
            )
        if wanted.keys or offered.keys:
            logger.info("Without names, %s are matched in order.", offered.source)
        return np.arange(wanted.count)
    _refuse_strays(wanted, np.flatnonzero(found < 0), offered)
    _refuse_strays(offered, np.setdiff1d(range(offered.count), [*found, *spare]), wanted)
    return found


def find_all(wanted: Names, offered: Names) -> Ints:
    """As `locate`, where each wanted name must be found."""
    found = locate(wanted, offered)
    _refuse_strays(wanted, np.flatnonzero(found < 0), offered)
    return found


def _refuse_strays(names: Names, strays: Ints, other: Names) -> None:
    if len(strays):
        name = _keys(names)[0][strays[0]]
        more = f" (one of {len(strays):,})" if len(strays) > 1 else ""
        raise InputError(
            f"{names.place(int(strays[0]))}: {brief(name)}{more} is not among "
            f"{_with_hint(name, other)}"
        )


def _with_hint(name: str, names: Names) -> str:
    if not names.keys:
        return f"{names.source}, which have the numbers 1 to {names.count}."
    close = difflib.get_close_matches(
        name[:100], [known[:100] for known in names.keys[0][:5000]], 1
    )
    return f"{names.source}." + (f" The nearest there is {brief(close[0])}." if close else "")


def _keys(names: Names) -> Sequence[Sequence[str]]:
    return names.keys or [[str(number) for number in range(1, names.count + 1)]]


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("i\u0307", "i").split())
