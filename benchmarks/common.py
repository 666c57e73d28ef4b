"""What the benchmarks share: where the data lie, and how results are shown and stored."""

import argparse
import csv
import json
import math
import multiprocessing
import os
import platform
import resource
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("DEAP_HYBRID_DATA", ROOT.parent / "shared" / "data"))
RESULTS = ROOT / "benchmarks" / "results"

Row = dict[str, Any]


def run_chosen(*tables: Callable[[], None]) -> None:
    """Run the table whose function the command line names."""
    by_name = {table.__name__: table for table in tables}
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("table", choices=by_name)
    by_name[parser.parse_args().table]()


def references(folder: str) -> list[dict[str, str]]:
    """The rows of a data folder's reference.csv."""
    path = DATA / folder / "reference.csv"
    if not path.exists():
        sys.exit(f"{path} is missing. docs/benchmarks.md says where the instances come from.")
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def percent_above(value: float, reference: float) -> float:
    return 0.0 if value == reference else 100 * (value - reference) / (abs(reference) or 1)


def confirmed(reported: float, recomputed: float) -> float:
    """Return an objective once plain code has arrived at the same value."""
    if not math.isclose(reported, recomputed, rel_tol=1e-9, abs_tol=1e-12):
        sys.exit(f"A run reported {reported}, but its solution is worth {recomputed}.")
    return recomputed


def peak_megabytes() -> int:
    """The most memory that this process has held."""
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage would count the parent's memory too
        return round(int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return round(peak / 1e6)


def in_new_process(function: Callable[..., Row], *args: Any) -> Row:
    """Call a function where `peak_megabytes` counts nothing else."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *args).result()


def collect(runs: Iterable[Row]) -> list[Row]:
    """Gather runs, and show each on standard error as it ends."""
    rows = []
    for row in runs:
        print(*(f"{key}={_shown(value)}" for key, value in row.items()), file=sys.stderr)
        rows.append(row)
    return rows


def publish(name: str, table: list[Row], runs: list[Row]) -> None:
    """Print the table as Markdown, and store it with its runs in results/NAME.json."""
    print("|", " | ".join(table[0]), "|")
    print("|", " | ".join("---" for _ in table[0]), "|")
    for row in table:
        print("|", " | ".join(map(_shown, row.values())), "|")
    module = getattr(sys.modules["__main__"].__spec__, "name", "")
    about = {"command": " ".join(["python -m", module, *sys.argv[1:]]), "machine": _machine()}
    parts = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in about.items()]
    for key, rows in (("table", table), ("runs", runs)):
        parts.append(f'"{key}": [\n' + ",\n".join(json.dumps(_rounded(r)) for r in rows) + "\n]")
    RESULTS.mkdir(exist_ok=True)
    (RESULTS / f"{name}.json").write_text("{\n" + ",\n".join(parts) + "\n}\n")


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    processor = models[0] if models else platform.processor()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"


def _rounded(row: Row) -> Row:
    return {k: float(f"{v:.12g}") if isinstance(v, float) else v for k, v in row.items()}


def _shown(value: Any) -> str:
    return f"{value:.3f}".rstrip("0").rstrip(".") if isinstance(value, float) else str(value)
