"""Readers that turn files into problems."""

import re
from pathlib import Path

from deap_hybrid import problems
from deap_hybrid.formats import networks, schedules
from deap_hybrid.formats.pmedian import read_pmedian
from deap_hybrid.formats.text import decode, read_bytes


def _text(path):
    return Path(path), decode(Path(path), read_bytes(Path(path)), None)


def read_flowshop(path, instance=None):
    if re.fullmatch(r"ta\d+", str(path)):
        return problems.FlowShop.taillard(str(path))
    path, text = _text(path)
    if schedules.TAILLARD_CAPTION.search(text):
        return problems.FlowShop(schedules.read_taillard(path, text, instance))
    if schedules.INSTANCE_LINE.search(text):
        return problems.FlowShop(schedules.read_named_instances(path, text, instance))
    return problems.FlowShop(schedules.read_sized_times(path, text, None))


def read_tardiness(path, instance=None, jobs=None):
    return problems.WeightedTardiness(*schedules.read_wt(*_text(path), instance, jobs))


def read_hub(path, p=None, fixed_costs=None, *, factors=None):
    path, text = _text(path)
    data = (networks.read_hub_pairs if ":=" in text else networks.read_hub_numbers)(path, text)
    if fixed_costs is not None:
        fixed_costs = [float(word) for word in _text(fixed_costs)[1].split()]
    elif p is None:
        fixed_costs = data.fixed_costs
    if p is None and fixed_costs is None:
        p = data.p
    return problems.HubLocation(
        data.flows,
        data.distances,
        p=p,
        fixed_costs=fixed_costs,
        factors=factors or data.factors,
        points=data.points,
    )


def read_product(path, *, products=1, objective="share"):
    header, *rows = [line.split(",") for line in _text(path)[1].split()]
    attributes = {}
    for column, name in enumerate(header):
        if "_" in name:
            attributes.setdefault(name.split("_")[0], []).append(column)
    return problems.ProductDesign(
        [[[float(row[at]) for at in columns] for row in rows] for columns in attributes.values()],
        [float(row[header.index("none")]) for row in rows],
        products=products,
        objective=objective,
    )
