"""The views of the two problems whose solution is an order of jobs."""

from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from deap_hybrid.core.errors import InputError, counted
from deap_hybrid.reports.view import Table, View, entry, indices_of, listed, named
from deap_hybrid.reports.wording import number, percent
from deap_hybrid.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from deap_hybrid.problems.flow_shop import FlowShop
    from deap_hybrid.problems.tardiness import WeightedTardiness

J = TypeVar("J", "FlowShop", "WeightedTardiness")


class OrderView(View[J]):
    def solution(self, result: Result) -> dict[str, Any]:
        return {"order": named(self.problem.job_names, result.solution)}

    def genes(self, solution: dict[str, Any]) -> list[int]:
        names = self.problem.job_names
        order = indices_of(entry(solution, "order"), names, "job")
        if missing := named(names, sorted(set(range(len(names))) - set(order))):
            raise InputError(f"it leaves out {counted(len(missing), 'job')}: {listed(missing, 8)}.")
        return order

    def facts(self, result: Result) -> dict[str, str]:
        return {"Order": listed(self.solution(result)["order"])}

    def overview(self, result: Result) -> Table:
        return self.tables(result)["jobs"]

    def _jobs(self, result: Result, **by_job: Any) -> Table:
        """A row for each job, in the order of the schedule."""
        order = result.solution
        return {
            "position": list(range(1, len(order) + 1)),
            "job": named(self.problem.job_names, order),
            **{key: np.asarray(column)[order].tolist() for key, column in by_job.items()},
        }


class FlowShopView(OrderView["FlowShop"]):
    name = "flowshop"
    main_table = "operations"

    def totals(self, result: Result) -> dict[str, float]:
        makespan, best_known = np.max(result.details.ends), self.problem.best_known
        if not best_known:
            return {"makespan": makespan}
        gap = (makespan - best_known) / best_known
        return {"makespan": makespan, "best_known": best_known, "gap_to_best_known": gap}

    def tables(self, result: Result) -> dict[str, Table]:
        machines, order = self.problem.machine_names, result.solution
        starts, ends = np.array(result.details.starts), np.array(result.details.ends)
        operations = {
            "job": named(self.problem.job_names, np.repeat(order, len(machines))),
            "machine": machines * len(order),
            "start": starts[order].ravel().tolist(),
            "end": ends[order].ravel().tolist(),
        }
        jobs = self._jobs(result, start=starts[:, 0], end=ends[:, -1])
        return {"jobs": jobs, "operations": operations}

    def facts(self, result: Result) -> dict[str, str]:
        facts, best_known = super().facts(result), self.problem.best_known
        if not best_known:
            return facts
        gap = self.totals(result)["gap_to_best_known"]
        side = f"{percent(abs(gap))} {'above' if gap > 0 else 'below'}" if gap else "equal to"
        return {"Best known": f"{number(best_known)}; this makespan is {side} it", **facts}

    def picture_size(self) -> tuple[float, float]:
        return 11, min(9, 1.5 + 0.35 * len(self.problem.machine_names))

    def draw(self, result: Result, axes: "Axes") -> None:
        from deap_hybrid.reports.charts import flow_shop_gantt

        order, details = result.solution, result.details
        jobs, machines = named(self.problem.job_names, order), self.problem.machine_names
        starts, ends = np.array(details.starts)[order], np.array(details.ends)[order]
        flow_shop_gantt(axes, jobs, machines, starts, ends)


class TardinessView(OrderView["WeightedTardiness"]):
    name = "tardiness"
    main_table = "jobs"

    def totals(self, result: Result) -> dict[str, float]:
        tardiness = result.details.tardiness
        return {
            "total_weighted_tardiness": self.problem.weights @ tardiness,
            "late_jobs": int(np.count_nonzero(tardiness)),
        }

    def tables(self, result: Result) -> dict[str, Table]:
        problem, details = self.problem, result.details
        jobs = self._jobs(
            result,
            start=details.starts,
            end=details.ends,
            due=problem.due_dates,
            weight=problem.weights,
            lateness=details.lateness,
            tardiness=details.tardiness,
        )
        return {"jobs": jobs}

    def facts(self, result: Result) -> dict[str, str]:
        late, jobs = self.totals(result)["late_jobs"], counted(len(result.solution), "job")
        return {"Late": f"{late} of {jobs}", **super().facts(result)}

    def overview(self, result: Result) -> Table:
        return {key: cells for key, cells in super().overview(result).items() if key != "lateness"}

    def picture_size(self) -> tuple[float, float]:
        return 9, min(9, 1.8 + 0.2 * len(self.problem.job_names))

    def draw(self, result: Result, axes: "Axes") -> None:
        from deap_hybrid.reports.charts import due_date_gantt

        jobs = self.tables(result)["jobs"]
        due_date_gantt(axes, jobs["job"], *(np.array(jobs[key]) for key in ("start", "end", "due")))
