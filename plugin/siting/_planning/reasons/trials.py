"""Trying a problem with some keys changed, within the time that is left."""

import enum
import math
import threading
import time
from typing import Any

import ksupplier
from siting._model.config import Config
from siting._model.objectives import LONGEST, SITES
from siting._planning.reasons.case import Case
from siting._planning.reasons.counting import counted_reasons
from siting._planning.room import Room

Settings = dict[str, Any]
"""New values for some keys. None takes a rule away."""


class NoPlan(enum.Enum):
    IMPOSSIBLE = enum.auto()  # proved
    UNKNOWN = enum.auto()
    TOO_LARGE = enum.auto()  # for the memory, so more time would not help


Verdict = ksupplier.Solution | NoPlan


def _same_rules(case: Case, config: Config) -> Config:
    """Keys that allow the same plans, under an objective that needs no rule and has no costs."""
    allowed = config.most_outliers
    return config.replace(
        objective=(LONGEST if case.has_k else SITES).name,
        opening_cost=None,
        outliers=case.n_clients if allowed is None else allowed,
    )


class Trials:
    """What-ifs of one case. They draw on an allowance of time, which `allow` renews."""

    def __init__(
        self, case: Case, config: Config, deadline: float, stop: threading.Event | None
    ) -> None:
        self.case = case
        self.spent = 0.0
        self.has_doubts = False  # since the last `allow`, something was left undecided
        self._deadline, self._stop = deadline, stop
        self._each = self._until = 0.0
        self._decided: dict[str, Verdict] = {}
        self._config = _same_rules(case, config)

    def allow(self, seconds: float) -> None:
        """Give each of the next trials this long, and all of them twice that."""
        self._each, self._until, self.has_doubts = seconds, self.spent + 2 * seconds, False

    @property
    def is_over(self) -> bool:
        return time.monotonic() >= self._deadline or bool(self._stop and self._stop.is_set())

    def may_go_on(self) -> bool:
        has_time = self.spent < self._until and not self.is_over
        self.has_doubts |= not has_time
        return has_time

    def is_refuted(self, settings: Settings) -> bool:
        """Whether counting alone shows that these settings give no plan."""
        return self._unrefuted(settings) is None

    def solve(self, settings: Settings, gap: float = math.inf) -> Verdict:
        """The first plan found with these settings, or with a `gap` a better one."""
        key = repr((sorted(settings.items()), gap))
        if key not in self._decided:
            verdict = self._solve(settings, gap) if self.may_go_on() else NoPlan.UNKNOWN
            if verdict is NoPlan.UNKNOWN:
                self.has_doubts = True
                return verdict
            self._decided[key] = verdict
        return self._decided[key]

    def _unrefuted(self, settings: Settings) -> Case | None:
        began = time.monotonic()
        case = Case(self.case.dataset, self._config.replace(**settings), self.case.geography)
        reason = next(counted_reasons(case), None)
        self.spent += time.monotonic() - began
        return None if reason else case

    def _solve(self, settings: Settings, gap: float) -> Verdict:
        case = self._unrefuted(settings)
        if case is None:
            return NoPlan.IMPOSSIBLE
        if not Room(case.dataset, self._config, case.problem).is_enough:
            return NoPlan.TOO_LARGE
        began = time.monotonic()
        verdict: Verdict
        try:
            verdict = solution = ksupplier.solve(
                case.problem,
                time_limit=max(0, min(self._each, self._deadline - began)),
                gap=gap,
                seed=self._config.seed,
                concurrency=self._config.concurrency,
                stop=self._stop,
            )
            interrupted = solution.interrupted
        except ksupplier.Infeasible:
            verdict, interrupted = NoPlan.IMPOSSIBLE, False
        except ksupplier.Undecided as undecided:
            verdict, interrupted = NoPlan.UNKNOWN, undecided.interrupted
        if interrupted:
            self._deadline = began
        # An overrun, as when the solver is first compiled, must cost no later trial its turn.
        self.spent += min(self._each, time.monotonic() - began)
        return verdict
