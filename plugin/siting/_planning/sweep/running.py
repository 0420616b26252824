"""Running the scenarios, each from its neighbour's plan, here or on a cluster."""

import logging
import threading
from collections import deque
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field
from time import monotonic

from ksupplier import Progress
from siting._model.config import Config
from siting._model.dataset import Dataset
from siting._model.plan import Plan, goal_of
from siting._planning.scheduler import remote
from siting._planning.solving import OnProgress
from siting._planning.sweep.scenario import Outcome, Scenario, solve_scenario

POLL_SECONDS = 0.5
PATIENCE_SECONDS = 15  # for a cluster that has lost every worker to get one back

log = logging.getLogger("siting.sweep")


@dataclass
class Runner:
    dataset: Dataset
    configs: dict[Scenario, Config]
    on_progress: OnProgress | None
    stop: threading.Event
    done: dict[Scenario, Outcome] = field(default_factory=dict)

    def run(self, scheduler: str | None) -> None:
        """Fill `done`. Whatever a cluster leaves undone is done here."""
        if scheduler:
            self._on_cluster(scheduler)
        for scenario, config in self.configs.items():
            if scenario in self.done or self.stop.is_set():
                continue
            start = self._neighbour(scenario)
            outcome = solve_scenario(self.dataset, config, start, self.on_progress, self.stop)
            if self.stop.is_set() and outcome.status == "undecided":
                return
            self._record(scenario, outcome)
            if outcome.plan and outcome.plan.interrupted:
                return

    def _on_cluster(self, address: str) -> None:
        waiting = deque(self.configs)
        running: dict[Future[Outcome], Scenario] = {}
        with remote(address, self.dataset) as workers:
            last_alive = monotonic()
            while (waiting or running) and not self.stop.is_set():
                if slots := workers.count_threads():
                    last_alive = monotonic()
                elif monotonic() - last_alive > PATIENCE_SECONDS:
                    log.info("cluster lost, going on without it")
                    return
                else:
                    self.stop.wait(POLL_SECONDS)
                # No more than can run, so that later scenarios find a neighbour's plan.
                while waiting and len(running) < slots:
                    scenario = waiting.popleft()
                    config = self.configs[scenario]
                    config = config.replace(concurrency=config.concurrency or 1)
                    start = self._neighbour(scenario)
                    running[workers.submit_stoppable(solve_scenario, config, start)] = scenario
                for future in wait(running, timeout=POLL_SECONDS, return_when=FIRST_COMPLETED).done:
                    scenario = running.pop(future)
                    if future.cancelled() or future.exception():
                        log.info("scenario failed on the cluster", extra={"scenario": scenario})
                    else:
                        self._record(scenario, future.result())

    def _record(self, scenario: Scenario, outcome: Outcome) -> None:
        self.done[scenario] = outcome
        log.info("scenario done", extra={"scenario": scenario, "status": outcome.status})
        if self.on_progress and (plan := outcome.plan):
            figures = {name: getattr(plan, name) for name in ("value", "bound")}
            seconds = plan.compute_millis / 1000
            self.on_progress(Progress(seconds, plan.radius, plan.lower_bound or 0.0, **figures))

    def _neighbour(self, scenario: Scenario) -> Plan | None:
        """The best plan under tighter keys. If it is legal here, the result cannot be worse."""
        plans = [
            outcome.plan
            for other, outcome in reversed(self.done.items())
            if outcome.plan and other.is_within(scenario)
        ]
        return min(plans, key=_rank, default=None)


def _rank(plan: Plan) -> tuple[float, ...]:
    return goal_of(plan).sense * plan.value, -plan.served_share, plan.total_distance
