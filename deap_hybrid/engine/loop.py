"""The meta-loop. It owns all that the methods have in common, and calls on them only to step."""

import math
import random
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

from deap import tools
from deap.base import Toolbox

from deap_hybrid.core.deadline import Halt, ending_at, halt_if_out_of_time
from deap_hybrid.core.errors import InputError, brief
from deap_hybrid.core.individuals import Individual, as_values, like, rank
from deap_hybrid.core.seeding import preserved_generators, reseed
from deap_hybrid.core.storage import storable
from deap_hybrid.engine import islands
from deap_hybrid.engine.calls import map_calls
from deap_hybrid.engine.checkpoints import Checkpoint
from deap_hybrid.engine.interrupts import noting_interrupts
from deap_hybrid.engine.islands import Island
from deap_hybrid.engine.journal import Journal
from deap_hybrid.engine.method import Plan, Proof, State
from deap_hybrid.engine.monitor import Allowance, Kit, Monitor
from deap_hybrid.engine.steps import improved
from deap_hybrid.engine.tally import Best, Tally, better
from deap_hybrid.parallel import Map, courier_for
from deap_hybrid.stopping import Generations, Rule, Status, reaches

Populate = Callable[[Toolbox], list[Individual]]

#: So many generations without a new point end a run that has no limit but its evaluations.
IDLE_GENERATIONS = 25


@storable
@dataclass(frozen=True)
class Run:
    """A run between two generations: all that decides how it goes on."""

    seed: int
    islands: list[Island]
    generation: int = -1
    evaluations: int = 0
    best: Best | None = None
    improved_at: int = 0
    proof: Proof | None = None


class MetaLoop:
    """One run of a method, on as many islands as there are toolboxes and plans."""

    def __init__(
        self,
        toolboxes: Sequence[Toolbox],
        plans: Sequence[Plan],
        stop: Rule,
        *,
        map_: Map | None = None,
        journal: Journal | None = None,
        checkpoint: Checkpoint | None = None,
        started: float | None = None,
    ) -> None:
        self.plans, self.stop, self.limits = plans, stop, stop.limits()
        self.journal, self.checkpoint = journal or Journal(), checkpoint
        self.started = time.time() if started is None else started
        self.kit = Kit(toolboxes, [plan.method for plan in plans])
        courier = courier_for(map_ or toolboxes[0].map, self.kit)
        self.monitor = Monitor(self.kit, Allowance(), courier)
        if plans[0].method.frugal:  # single calls of such an objective are worth a worker
            for toolbox in self.monitor.toolboxes:
                toolbox.map = partial(map_calls, toolbox)
        self.toolbox = self.monitor.toolboxes[0]
        self.tally = self.monitor.tally
        #: After a resume: the best solution of the generation that was cut short.
        self.salvaged: Best | None = None

    def search(self, populate: Populate, seed: int | None = None) -> str:
        """Run to the end, and return the reason for it."""
        seed = random.getrandbits(31) if seed is None else seed
        with preserved_generators(), noting_interrupts(bool(self.checkpoint)) as interrupt:
            self._begin(populate, seed)
            try:
                with ending_at(self.monitor.allowance.deadline):
                    while not (reason := self._reason_to_stop()):
                        self._next_generation()
            except Halt as halt:
                reason = halt.reason
            except BaseException as error:
                interrupted = interrupt.is_set() or isinstance(error, KeyboardInterrupt)
                if not (interrupted and self.best):
                    raise
                reason = "interrupt"
            finally:
                self._close()
        return reason

    @property
    def best(self) -> Best | None:
        return better(self.tally.best, self.salvaged)

    def best_individual(self) -> Individual:
        assert self.best
        return like(self.kit.model, self.best.genes, self.best.values)

    def population(self) -> list[Individual]:
        if self.run.generation < 0:
            return [self.best_individual()]
        return list(chain.from_iterable(island.state.population for island in self.run.islands))

    def status(self) -> Status:
        run, best = self.run, self.best
        assert best
        return Status(
            generation=max(run.generation, 0),
            evaluations=self.tally.evaluations,
            seconds=time.time() - self.started,
            objective=best.values[0],
            solution=[int(gene) for gene in best.genes],
            bound=run.proof.bound if run.proof else None,
            stalled=run.generation - run.improved_at,
            maximize=self.kit.model.fitness.weights[0] > 0,
        )

    def _begin(self, populate: Populate, seed: int) -> None:
        self._populate(populate, seed)
        if self.checkpoint and (saved := self.checkpoint.load(self.kit.model)):
            self._resume(self.checkpoint, saved)
            if self.run.generation < 0:  # time may have run out on the population that was saved
                self._populate(populate, self.run.seed)
        limits = self.limits
        deadline = self.started + limits.seconds
        self.monitor.allowance = Allowance(deadline, limits.evaluations, limits.target)

    def _populate(self, populate: Populate, seed: int) -> None:
        reseed(seed)
        with ending_at(self.started + self.limits.seconds):
            populations = [populate(toolbox) for toolbox in self.monitor.toolboxes]
        if not all(len(members) and hasattr(members[0], "fitness") for members in populations):
            raise InputError("The population must hold at least one individual with a fitness.")
        self.kit.model = self.toolbox.clone(populations[0][0])
        self.run = Run(seed, [Island(State(members)) for members in populations])

    def _reason_to_stop(self) -> str | None:
        if self.run.generation < 0:
            return None
        status = self.status()
        reason = self.stop.reason(status)
        if is_optimal(status):
            return "optimal"
        return reason or ("exhausted" if self._is_exhausted() else None)

    def _is_exhausted(self) -> bool:
        """Whether a run that waits for its evaluations to be spent finds no new points."""
        limits, logbook = self.limits, self.journal.logbook
        if min(limits.seconds, limits.generations) < math.inf or limits.evaluations == math.inf:
            return False
        recent = logbook[-IDLE_GENERATIONS:]
        return len(recent) == IDLE_GENERATIONS and not any(row["nevals"] for row in recent)

    def _next_generation(self) -> None:
        """With islands: all the generations up to the next migration."""
        run = self.run
        interval = self.plans[0].migration_interval if len(run.islands) > 1 else 1
        first = run.generation + 1
        last = int(min(math.ceil(first / interval) * interval, self.limits.generations))
        current = run.islands
        if len(current) > 1 and run.generation > 0 and run.generation % interval == 0:
            reseed(run.seed, first)
            current = islands.migrate(self.toolbox, current)
        current = islands.advance(
            self.monitor, self.plans, current, run.seed, range(first, last + 1)
        )
        self._note_given_fitness(current)
        proof = run.proof
        if hasattr(self.toolbox, "bound") and last % interval == 0:
            proof, current[0] = self._prove(current[0], last)
        halt_if_out_of_time()  # operators may have cut their work short, so this state is not kept

        self.monitor.close_lineage()
        best, improved_at = self.tally.best, run.improved_at
        if better(run.best, best) is not run.best:
            self.tally.credit_makers()
            improved_at = last
        self.run = Run(run.seed, current, last, self.tally.evaluations, best, improved_at, proof)
        self._record(last, self.tally.evaluations - run.evaluations)
        if self.checkpoint and self.checkpoint.is_due():
            self._save(self.checkpoint)

    def _note_given_fitness(self, current: list[Island]) -> None:
        """Members that came with a fitness, as DEAP allows, have never passed ``evaluate``."""
        if self.run.generation < 0:
            top = max(
                (member for island in current for member in island.state.population), key=rank
            )
            given = Best(tuple(map(int, top)), top.fitness.values, rank(top))
            self.tally.best = better(self.tally.best, given)

    def _prove(self, island: Island, generation: int) -> tuple[Proof, Island]:
        best = self.tally.best
        assert best
        incumbent = like(self.kit.model, best.genes, best.values)
        proof = self.toolbox.bound(self.run.proof, incumbent, generation)
        if not isinstance(proof, Proof):
            raise InputError(f"'bound' must return a Proof, but returned {brief(proof)}.")
        state = island.state
        for hint in proof.hints:
            newcomer = improved(self.toolbox, like(incumbent, hint))
            state = self.kit.methods[0].admit(state, newcomer, self.toolbox)
        return replace(proof, hints=[]), island.holding(state)

    def _record(self, generation: int, evaluations: int) -> None:
        best, first = self.best_individual(), self.run.islands[0]
        row: dict[str, Any] = {"gen": generation, "nevals": evaluations}
        row |= {"best": best.fitness.values[0], "seconds": time.time() - self.started}
        if self.plans[0].restart:
            row["restarts"] = sum(island.restarts for island in self.run.islands)
        if self.run.generation >= 0:
            row |= self.kit.methods[0].columns(first.state)
        self.journal.record(row, self.population(), best)

    def _close(self) -> None:
        if not self.best:
            return
        if self.checkpoint:
            self._save(self.checkpoint)
        # A generation that was cut short gets a row too, so that the logbook adds up.
        if unlogged := self.tally.evaluations - self.run.evaluations:
            self._record(self.run.generation + 1, unlogged)

    def _save(self, checkpoint: Checkpoint) -> None:
        checkpoint.identity["seed"] = self.run.seed
        checkpoint.save(
            {
                "run": self.run,
                "best": self.best,
                "seconds": time.time() - self.started,
                "costs": self.tally.used_costs(),
                "known": self.kit.known,
                "logbook": self.journal.logbook,
            }
        )

    def _resume(self, checkpoint: Checkpoint, saved: dict[str, Any]) -> None:
        self.run, self.salvaged = saved["run"], saved["best"]
        self._check_objective(checkpoint)
        if not hasattr(self.toolbox, "bound"):
            self.run = replace(self.run, proof=None)
        self.started -= saved["seconds"]
        self.kit.known.update(saved["known"])
        evaluations = max(self.run.evaluations, len(self.kit.known))
        self.tally.add(Tally(evaluations, self.run.best, saved["costs"]))
        for row in saved["logbook"]:
            self.journal.add(row)

    def _check_objective(self, checkpoint: Checkpoint) -> None:
        """A function cannot be fingerprinted, but a changed one will hardly give the same value."""
        best = self.best_individual()
        values = (as_values(self.kit.toolboxes[0].evaluate(best), best)[0] for _ in range(3))
        then, now = best.fitness.values[0], next(values)
        # One whose value does not repeat, such as a simulation, gets the benefit of the doubt.
        if not math.isclose(now, then, rel_tol=1e-9) and all(again == now for again in values):
            raise checkpoint.refusal(
                f"belongs to another problem: its best solution had the objective "
                f"{then:.10g}, and now has {now:.10g}"
            )


def is_optimal(status: Status) -> bool:
    return status.bound is not None and reaches(status.objective, status.bound, status.maximize)


def evolve(
    plan: Plan,
    population: list[Individual],
    toolbox: Toolbox,
    ngen: int | None,
    stop: Rule | None,
    stats: tools.Statistics | None,
    halloffame: tools.HallOfFame | None,
    verbose: bool,
) -> tuple[list[Individual], tools.Logbook]:
    """Run the meta-loop as DEAP runs its algorithms. Without `ngen` or `stop`, the plan ends it.

    The population is updated in place and always holds a best solution. The logbook's
    ``stopped_by`` gives the reason for the end.
    """
    if ngen is not None:
        stop = Generations(ngen) | stop if stop else Generations(ngen)
    if plan.restart and not hasattr(toolbox, "population"):
        raise InputError("To restart, the toolbox needs a 'population' that takes no arguments.")
    journal = Journal(stats, halloffame, verbose)
    loop = MetaLoop([toolbox], [plan], stop or plan.stop, journal=journal)
    journal.logbook.stopped_by = loop.search(lambda _: list(population))
    members, best = loop.population(), loop.best_individual()
    if best.fitness > max(members, key=rank).fitness:
        members[min(range(len(members)), key=lambda place: rank(members[place]))] = best
    population[:] = members
    return population, journal.logbook
