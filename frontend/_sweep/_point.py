"""Measure one point. Its result follows from its parameters, whichever process runs it."""

from __future__ import annotations

import pickle
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from qbmpv._count import count
from qbmpv._solve import outer_task, solve
from qbmpv._sweep._grid import ESTIMATIONS, WALK_PARAMETERS, Point, instance_of
from qbmpv._sweep._job import Job, Outcome, failure
from qbmpv.algorithms._class_walk import ClassTask
from qbmpv.algorithms._count import Counter, PhaseTask
from qbmpv.algorithms._deciders import half_of, oracle_for, runner_for
from qbmpv.algorithms._grover import SearchTask
from qbmpv.algorithms._options import Inner, checked_options
from qbmpv.algorithms._questions import question_for
from qbmpv.algorithms._task import Task
from qbmpv.algorithms._triangle import TriangleTask
from qbmpv.backends import TooLargeError
from qbmpv.circuits._amplify import Rounds, volume
from qbmpv.circuits._schedule import probability
from qbmpv.reductions import InputError, Problem


def measure(job: Job) -> Outcome:
    """The outcome of a job. Whatever goes wrong is an outcome too."""
    started = time.perf_counter()
    try:
        backend = job.backend if isinstance(job.backend, str) else pickle.loads(job.backend)
        how = _circuit if job.point["measure"] == "circuit" else _run
        outcome = {"status": "ok", **how(instance_of(job.point), job.point, backend)}
    except (TooLargeError, MemoryError) as error:
        outcome = failure("too-large", str(error) or "out of memory")
    except InputError as error:
        outcome = failure("refused", str(error))
    except Exception as error:
        outcome = failure("failed", f"{type(error).__name__}: {error}")
    return outcome | {"seconds": round(time.perf_counter() - started, 4)}


def _options(point: Point) -> dict[str, Any]:
    return {name: point[name] for name in ("algorithm", "error", "inner", *WALK_PARAMETERS)}


def _circuit(problem: Problem, point: Point, backend: object) -> Outcome:
    task: Task
    if point["algorithm"] in ESTIMATIONS:
        task = _one_estimate(problem, point)
    else:
        options = checked_options(**_options(point))
        task = outer_task(problem, options, point["rounds"], backend, point["seed"])
    runner = runner_for(
        backend, task.plan.cost, task, buildable=problem.entries <= task.most_entries
    )
    runner.require(task.plan.cost)
    hits = None
    if point["shots"]:
        # The third stream of the seed: the algorithm has drawn from the first two.
        nature = np.random.default_rng(point["seed"]).spawn(3)[-1]
        hits = sum(map(task.succeeds, runner.measure(task, point["shots"], nature)))
    return {
        "probability": float(runner.chance(task)) if hits is None else hits / point["shots"],
        "hits": hits,
        **_blind(task, problem),
        "queries": runner.adapted(task).plan.queries,
        "ran_on": runner.name,
        "deviation": float(runner.deviation),
    }


@dataclass(frozen=True, eq=False)
class OneEstimate(PhaseTask):
    """One phase estimation, which succeeds if its interval holds the number of witnesses."""

    holds: Callable[[int], bool] = field(kw_only=True)

    def succeeds(self, outcome: tuple[int, ...]) -> bool:
        return self.holds(*outcome)


def _one_estimate(problem: Problem, point: Point) -> OneEstimate:
    inner, truth = Inner(point["inner"]), problem.count_witnesses()
    question = question_for(problem.name, oracle_for(problem), inner, half_of(problem))
    counter = Counter(question, probability(point["error"]), "canonical", 0, point["precision"])
    plan = counter.canonical
    assert plan is not None

    def holds(phase: int) -> bool:
        tally = counter.tally_of_phase(plan, phase)
        return tally.low <= truth <= tally.high

    return OneEstimate(question, plan, holds=holds)


def _blind(task: Task, problem: Problem) -> Outcome:
    """The chance that a uniformly random outcome succeeds, and the rounds that improve on it."""
    if isinstance(task, OneEstimate):
        phases = range(1 << task.plan.bits)
        return {"chance": sum(map(task.holds, phases)) / len(phases), "rounds_used": None}
    if isinstance(task, SearchTask):
        marked = task.question.copies * problem.count_witnesses()
        return {
            "chance": marked / volume(task.question.shape),
            "rounds_used": task.plan.rounds.count,
        }
    assert isinstance(task, ClassTask | TriangleTask)
    walk = task.plan.walk if isinstance(task, ClassTask) else task.plan
    start = replace(task, plan=task.plan.with_rounds(Rounds(0)))  # type: ignore[arg-type]
    chance = float(runner_for("model", start.plan.cost).chance(start))
    return {"chance": chance, "rounds_used": walk.rounds.count}


def _run(problem: Problem, point: Point, backend: object) -> Outcome:
    if method := ESTIMATIONS.get(point["algorithm"]):
        settings = {name: point[name] for name in ("error", "inner", "precision", "seed")}
        counted = count(problem, method=method, backend=backend, **settings)
        low, high = counted.interval
        return {
            "right": low <= problem.count_witnesses() <= high,
            "interval": [low, high],
            "queries": counted.queries,
            "ran_on": counted.backend,
            "deviation": float(counted.deviation),
        }
    result = solve(problem, backend=backend, seed=point["seed"], **_options(point))
    real = result.witness is None or problem.is_witness(result.to_record()["witness"])
    return {
        "right": real and result.answer == point["answer"],
        "queries": result.queries,
        "classical_queries": result.classical_queries,
        "breakdown": dict(result.breakdown),
        "ran_on": result.backend,
        "deviation": float(result.deviation),
    }
