"""The goals after the first, each with the earlier ones held at their values."""

from dataclasses import replace
from functools import partial

from ksupplier._median import Recentring
from ksupplier._portfolio.schedule import Portfolio
from ksupplier._tuning import Ties as tuning


def break_ties(portfolio: Portfolio, first_goal: int = 0) -> None:
    """Go through the goals from this one on, each for as long as it keeps gaining."""
    best, stage = portfolio.incumbent, portfolio.stage
    repeats_the_first = stage.goals[0].travel and not stage.instance.opening_cost.any()
    portfolio.stop()
    for index in range(first_goal, len(stage.goals) - repeats_the_first):
        if best.layout is None or best.has_no_ties:
            return
        ties = portfolio.ask(replace(stage, index=index, reached=best.score), portfolio.clock)
        ties.take(best.layout)
        if ties.is_finished or not stage.finder.must_merge:
            ties.run(partial(_has_stalled, ties))
        elif Recentring.can_run(stage.instance):  # Merged clients would blur what must be held.
            ties.run_alone(Recentring, tuning.recentring_effort)
        ties.stop()
        best.has_no_ties = ties.incumbent.has_no_ties


def _has_stalled(ties: Portfolio) -> bool:
    if not ties.effort:
        return False
    instance, stage = ties.instance, ties.stage
    patience = tuning.least_patience + stage.arcs.size * tuning.patience_per_pair
    if not stage.goals[0].travel:  # Two plans seldom have the same total.
        patience *= tuning.patience_with_rules if instance.is_coupled else 1
        patience += tuning.patience_for_a_proof * (instance.n_sites <= tuning.provable_sites)
    return ties.effort > min(patience + ties.improved_at, tuning.most_patience * patience)
