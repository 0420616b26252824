"""The sample without each search in turn, and beside the solver of another commit."""

from pathlib import Path
from unittest import mock

from benchmarks.harness import Bench, in_child, with_solver_of
from benchmarks.sample import CASES, Result, solve, solve_with_two_seeds
from ksupplier._portfolio import selection
from ksupplier._search.stage import Stage


def ablation(bench: Bench) -> None:
    target = "Each search makes a noticeable difference on some row, beyond that of another seed."
    columns = ["Instance", "All searches", "Another seed", "Left out", "Without it", "Counts"]
    table, counts = bench.table("Without each search", target, columns), dict[str, bool]()
    for name in filter(bench.wants, CASES):
        seconds = bench.limit(CASES[name].seconds)
        (whole, without), _ = in_child(_measure, name, bench.data, seconds, bench.seed)
        for search, result in without.items():
            is_worse = all(map(result.is_worse_than, whole))
            counts[search] = counts.get(search, False) or is_worse
            table.row(name, *map(str, whole), search, str(result), "Yes" if is_worse else "")
    idle = [search for search, does_count in counts.items() if not does_count]
    table.total(f"Searches that count on no row: {', '.join(idle) or 'none'}", met=not idle)


def beside(bench: Bench) -> None:
    """It needs `--baseline`."""
    target = "On no row are both seeds noticeably worse than both of the baseline's."
    columns = ["Instance", "One seed", "Another", "Baseline, one seed", "Another"]
    table = bench.table("Beside the baseline", target, columns)
    for name in filter(bench.wants, CASES if bench.baseline else ()):
        job = name, bench.data.resolve(), bench.limit(CASES[name].seconds), bench.seed
        ours, _ = in_child(solve_with_two_seeds, *job)
        theirs = with_solver_of(bench.baseline, solve_with_two_seeds, *job)
        is_worse = all(one.is_worse_than(other) for one in ours for other in theirs)
        table.row(name, *map(str, ours + theirs), met=not is_worse)


def _measure(
    name: str, data: Path, seconds: float, seed: int
) -> tuple[list[Result], dict[str, Result]]:
    """With all searches under two seeds, and without each of those that ran."""
    build, suitable, started = CASES[name].build, selection.suitable, dict[type, None]()

    def noted(stage: Stage) -> tuple[selection.Entries, selection.Entries]:
        primal, dual = suitable(stage)
        if stage.reached is None:  # The ties have no say in the gap.
            started.update(dict.fromkeys(kind for kind, _ in primal + dual))
        return primal, dual

    with mock.patch.object(selection, "suitable", noted):
        whole = solve_with_two_seeds(name, data, seconds, seed)
    without = {}
    for search in started:
        others = [kind for kind in selection.SEARCHES if kind is not search]
        with mock.patch.object(selection, "SEARCHES", others):
            without[search.__name__] = solve(build(data), seconds, seed)
    return whole, without
