"""Reading a p-median problem."""

import logging
import math
import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Unpack

import numpy as np

from deap_hybrid import problems
from deap_hybrid.core.checks import Floats
from deap_hybrid.core.errors import InputError, brief, listing
from deap_hybrid.formats import kinds, matrices, networks, roles, tsplib
from deap_hybrid.formats.matrices import Matrix
from deap_hybrid.formats.names import Names, find_all, join, locate
from deap_hybrid.formats.numerals import is_number
from deap_hybrid.formats.options import Options
from deap_hybrid.formats.places import METRICS, Places, has_coordinates, no_coordinates, read_places
from deap_hybrid.formats.sources import File, Source, reading
from deap_hybrid.formats.tables import Table

if TYPE_CHECKING:
    from deap_hybrid.problems import PMedian

logger = logging.getLogger(__name__)

ROLES = (*roles.PLACE, roles.DEMAND, roles.FROM, roles.TO, roles.DISTANCE)


@dataclass(frozen=True)
class _Data:
    """What has been read so far. Without `sites`, every client is one."""

    clients: Places
    weights: Floats | None = None
    sites: Places | None = None
    distances: Floats | None = None
    metric: str | None = None
    p: int | None = None


def read_pmedian(
    path: File,
    p: int | None = None,
    *,
    metric: str | None = None,
    sites: File | None = None,
    distances: File | None = None,
    keep: Iterable[str | int] = (),
    **options: Unpack[Options],
) -> "PMedian":
    """Read a table of clients or of distances, an OR-Library graph or a TSPLIB file.

    `sites` is a table of candidates; without it every client is one. `distances` is a table to use
    instead of coordinates. `keep` names the sites that must stay open.
    """
    if metric is not None and metric not in METRICS:
        raise InputError(f"metric must be one of {listing(METRICS)}, not {brief(metric)}.")
    with reading(path, "pmedian", ROLES, options, ("sites", "distances")) as source:
        site_table = source.part("sites", sites)
        distance_table = source.part("distances", distances) if distances or not metric else None
        candidates = None if site_table is None else _read_sites(site_table, metric)
        data = _read_layout(source, metric) or _read_table(source.table, distance_table, metric)
        if distance_table is not None and data.sites is None:
            data = _with_distances(data, distance_table, candidates)
        if candidates is not None and data.sites is not candidates:
            data = _with_sites(data, candidates)
    if metric and data.distances is not None:
        raise InputError(f"--metric {metric} is for coordinates, but here the distances are given.")
    if p is None and data.p is None:
        raise InputError(f"{path} does not say how many sites to open. Set -p.")
    return _problem(data, data.p if p is None else p, [keep] if isinstance(keep, str) else keep)


def _problem(data: _Data, p: int | None, keep: Iterable[str | int]) -> "PMedian":
    clients, sites = data.clients, data.sites or data.clients
    kept = sorted({sites.names.index(name, "--keep") for name in keep})
    names = {"client_names": clients.names.shown, "site_names": sites.names.shown}
    if data.distances is None:
        metric = data.metric or ("haversine" if clients.geographic else "euclidean")
        logger.info("Distances are %s: %s.", metric, METRICS[metric])
        apart = None if data.sites is None else sites.points
        problem = problems.PMedian.from_points(
            clients.points, p, data.weights, kept, sites=apart, metric=metric, **names
        )
        return problem
    is_one_map = clients.geographic == sites.geographic or clients.points is None
    return problems.PMedian(
        data.distances,
        p,
        data.weights,
        kept,
        client_points=clients.points,
        site_points=sites.points if is_one_map else None,
        geographic=(sites if clients.points is None else clients).geographic,
        **names,
    )


def _read_layout(source: Source, metric: str | None) -> _Data | None:
    def nodes(count: int) -> Names:
        return Names(f"the nodes of {source.path}", count)

    is_sized = source.starts_with_numbers()[:1] == [3] and float(
        source.text.split(None, 1)[0].strip("0.") != ""
    )
    if is_sized:
        distances, p = networks.read_graph(source.path, source.text)
        return _Data(Places(nodes(len(distances))), distances=distances, p=p)
    if not tsplib.KEYWORD.search(source.text):
        return None
    file = tsplib.read_tsplib(source.path, source.text)
    metric = metric or file.metric
    places = Places(nodes(file.count), file.points, metric == "haversine")
    return _Data(places, distances=file.distances, metric=metric)


def _read_table(table: Table, distance_table: Table | None, metric: str | None) -> _Data:
    if distance_table is table or (distance_table is None and _holds_distances(table)):
        return _read_distances_alone(table)
    if distance_table is None and not has_coordinates(table):
        raise no_coordinates(table)
    column = table.find(roles.DEMAND)
    clients = read_places(table, metric)
    weights = None if column is None else table.numbers(column)
    table.report(f"{len(table):,} clients" + (", each of weight 1" if column is None else ""))
    return _Data(clients, weights, metric=metric)


def _read_sites(table: Table, metric: str | None) -> Places:
    if len(table.columns) == 1 and not table.settings.knows(table.header[0]):
        table.first = 0  # a plain list of names
    sites = read_places(table, metric)
    table.report(f"{len(table):,} sites")
    return sites


def _holds_distances(table: Table) -> bool:
    """Only on good evidence, since coordinates under unknown headers look like a matrix too."""
    if matrices.is_labelled_square(table):
        return True
    if has_coordinates(table):
        return False
    kinds.refuse_other_table(table, "pmedian")
    corner, *rest = table.header
    if matrices.pair_columns(table) or all(map(is_number, table.header)):
        return (
            len(table.rows) == len(table.columns) or len(table.columns) > 3 or not is_number(corner)
        )
    sites = [cell for cell in rest if not roles.DEMAND.is_header(cell)]
    is_series = (
        len(sites) > 1
        and len(os.path.commonprefix(sites)) > 0
        and all(cell[-1:].isdigit() or " " in cell for cell in sites)
    )
    return (
        is_series
        or (not corner and not any(map(table.settings.knows, sites)))
        or len(table) == len(table.columns) > 3
    )


def _read_distances_alone(table: Table) -> _Data:
    pair = matrices.pair_columns(table)
    column = (
        table.find(roles.DEMAND) if pair or table.matches(roles.DEMAND, loosely=False) else None
    )
    weights = None if column is None else table.numbers(column)
    if pair and weights is not None:
        pair, weights = _weights_of_pairs(table, pair, weights)
    if pair:
        matrix = matrices.read_pairs(table, pair, roles.DISTANCE, limit=math.inf)
    else:
        matrix = matrices.read_block(table, "distances", limit=math.inf)
        if matrix.rows.count == matrix.columns.count and (
            not matrix.rows.keys or matrices.is_labelled_square(table)
        ):
            matrix = matrix.squared()
    if weights is not None and len(weights) != matrix.rows.count:
        raise InputError(f"{table.source} lists some places only as sites, without a weight.")
    _report(table, matrix)
    return _Data(Places(matrix.rows), weights, Places(matrix.columns), _reachable(matrix))


def _weights_of_pairs(
    table: Table, pair: tuple[int, int], weights: Floats
) -> tuple[tuple[int, int], Floats]:
    """The clients are on the side whose names each keep one weight through all their rows."""
    first_misfit = []
    for sides in (pair, (pair[1], pair[0])):
        seen: dict[str, float] = {}
        same = [
            seen.setdefault(n, w) == w for n, w in zip(table.texts(sides[0]), weights, strict=True)
        ]
        if all(same):
            return sides, np.array(list(seen.values()))
        first_misfit.append(same.index(False))
    rule = "a client must have the same weight in all of its rows"
    raise table.error(max(first_misfit), table.matches(roles.DEMAND)[0], rule)


def _with_distances(data: _Data, table: Table, sites: Places | None) -> _Data:
    clients = data.clients
    matrix = matrices.read_matrix(table, roles.DISTANCE, limit=math.inf)
    if _fit(clients.names, matrix.columns) > _fit(clients.names, matrix.rows):
        matrix = matrix.transposed()
    _report(table, matrix)
    order = join(clients.names, matrix.rows)
    values = _reachable(matrix)[order]
    if not clients.names.keys:
        clients = replace(clients, names=matrix.rows.take(order))
    if not matrix.columns.keys and matrix.columns.count == clients.names.count:
        own = order
    else:
        own = locate(matrix.columns, clients.names) if matrix.columns.keys else np.array([-1])
    are_clients = own.min() >= 0 and (
        len(own) == len(order) or not values[own, range(len(own))].any()
    )
    columns = clients.take(own) if are_clients else Places(matrix.columns)
    if sites is not None and not matrix.columns.keys and sites.names.count == matrix.columns.count:
        columns = Places(matrix.columns)
    return replace(data, clients=clients, sites=columns, distances=values)


def _with_sites(data: _Data, sites: Places) -> _Data:
    """Choose among the sites known so far, or replace them with the table's own coordinates."""
    known = data.sites or data.clients
    if data.distances is None and sites.points is not None:
        if sites.geographic != data.clients.geographic:
            raise InputError(
                f"Of {data.clients.names.source} and {sites.names.source}, the ones have latitude "
                "and longitude and the others x and y. Give both the same, or set --metric."
            )
        return replace(data, sites=sites)
    # A matrix between all places may have more columns than there are candidates.
    is_client = locate(known.names, data.clients.names) >= 0
    if sites.names.keys and is_client.all() and (known.names.keys or data.sites is None):
        order = find_all(sites.names, known.names)
    else:
        order = join(sites.names, known.names)
    chosen = known.take(order)
    sites = replace(
        chosen if sites.points is None else sites,
        names=sites.names if sites.names.keys else chosen.names,
    )
    distances = None if data.distances is None else data.distances[:, order]
    return replace(data, sites=sites, distances=distances)


def _fit(clients: Names, side: Names) -> tuple[int, bool]:
    found = (locate(clients, side) >= 0).sum() if side.keys else 0
    return int(found), side.count == clients.count


def _reachable(matrix: Matrix) -> Floats:
    values = matrices.completed_distances(matrix)
    if missing := int(np.isnan(values).sum()):
        logger.warning(
            "%d of %d pairs have no distance: they are out of reach.", missing, values.size
        )
    return np.where(np.isnan(values), np.inf, values)


def _report(table: Table, matrix: Matrix) -> None:
    sides = [
        side.source.removesuffix(f" of {table.source}").removesuffix(f" in {table.source}")
        for side in (matrix.rows, matrix.columns)
    ]
    table.report(
        f"distances from {matrix.rows.count:,} clients ({sides[0]}) to {matrix.columns.count:,} sites"
    )
