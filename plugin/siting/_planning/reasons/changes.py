"""The smallest change to one key that gives a plan. Each is tried before it is suggested."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import ksupplier
from siting._model.objectives import LONGEST
from siting._planning.reasons.loosening import Levels, Scan, Way, ways_to_loosen
from siting._planning.reasons.trials import NoPlan, Settings, Trials


@dataclass(frozen=True)
class Change:
    settings: Settings
    witness: ksupplier.Solution  # a plan that these settings allow
    smallest: bool = False  # every smaller change to this key is proved not to work


def searches(trials: Trials, key: str) -> list[Callable[[], Change | None]]:
    """One for each way to loosen the key, which looks for the smallest change that way."""
    if key == "max_distance":
        return [partial(_shortest_radius, trials)]
    return [partial(_smallest, trials, key, way) for way in ways_to_loosen(trials.case, key)]


def _smallest(trials: Trials, key: str, way: Way) -> Change | None:
    return _lowest_level(trials, key, way) if isinstance(way, Levels) else _scan(trials, key, way)


def _shortest_radius(trials: Trials) -> Change | None:
    """The least max_distance that works is the best radius without one."""
    case = trials.case
    settings: Settings = {"max_distance": None}
    if not case.has_k:
        if case.question.min_size or case.question.min_per_group or case.problem.colocate:
            return _bisect_radius(trials)  # A k would bind the closed clusters too, or be vast.
        settings |= {"objective": LONGEST.name, "k": case.n_sites}
    best = trials.solve(settings, gap=0)
    if isinstance(best, NoPlan):
        return None
    return Change({"max_distance": best.radius}, best, smallest=best.status == "optimal")


def _bisect_radius(trials: Trials) -> Change | None:
    """Halve the range, and every other time try just below the best radius, which ends it."""
    best, failed = trials.solve({"max_distance": None}), trials.case.max_distance
    if isinstance(best, NoPlan):
        return None
    smallest, halves = False, True
    while not smallest and trials.may_go_on():
        limit = (failed + best.radius) / 2 if halves else math.nextafter(best.radius, 0)
        verdict = trials.solve({"max_distance": limit})
        if verdict is NoPlan.IMPOSSIBLE:
            failed, smallest = limit, not halves
        elif isinstance(verdict, NoPlan) or verdict.radius >= best.radius:
            break
        else:
            best = verdict
        halves = not halves
    return Change({"max_distance": best.radius}, best, smallest)


def _scan(trials: Trials, key: str, scan: Scan) -> Change | None:
    smallest = scan.exact
    for value in scan.values:
        verdict = trials.solve({key: value})
        if not isinstance(verdict, NoPlan):
            return Change({key: value}, verdict, smallest)
        smallest &= verdict is NoPlan.IMPOSSIBLE
        if not trials.may_go_on():
            break
    return None


def _lowest_level(trials: Trials, key: str, levels: Levels) -> Change | None:
    # Every level up to `failed` gave no plan, and every one up to `proved` has none.
    failed = proved = _last_refuted(trials, key, levels)
    works, witness = levels.top + 1, None
    stride = 1  # the answer is mostly just above what counting refutes, so start with short steps
    while works - failed > 1 and trials.may_go_on():
        level = min(failed + stride, levels.top if witness is None else (failed + works) // 2)
        verdict = trials.solve({key: levels.value(level)})
        if isinstance(verdict, NoPlan):
            failed, stride = level, 4 * stride
            proved = level if verdict is NoPlan.IMPOSSIBLE else proved
        else:
            works, witness = level, verdict
    if witness is None:
        return None
    smallest = levels.exact and proved == works - 1
    return Change({key: levels.value(works)}, witness, smallest)


def _last_refuted(trials: Trials, key: str, levels: Levels) -> int:
    """Up to which level counting shows that there is no plan. That costs no search."""
    low, high = 0, levels.top + 1
    guesses = [levels.top, 1]  # most keys are no help at all, or help at once
    while high - low > 1 and trials.may_go_on():
        level = guesses.pop(0) if guesses else (low + high) // 2
        if trials.is_refuted({key: levels.value(level)}):
            low = level
        else:
            high = level
    return low
