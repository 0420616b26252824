"""Real data under constraints. No optimum is published, so the proved bound is the yardstick."""

from dataclasses import replace

from benchmarks import instances, peers
from benchmarks.harness import Bench, percent
from benchmarks.runs import Run, timed

COLUMNS = ["Instance", "Radius", "Bound", "Gap", "First plan", "Seconds"]

# Per country: its code, the radius to reach in kilometres (to one decimal) and the gap allowed.
COUNTRIES = {
    "Switzerland": ("CH", 70.5, 0.03),
    "Poland": ("PL", 138.4, 0.05),
    "Germany": ("DE", 140.0, 0.10),
}


def places(bench: Bench) -> None:
    target = (
        "k=10, `max_size` 5% above the mean. At most 70.5, 138.4 and 140.0 km; within 3%, 5% and "
        "10% of the bound in 60 s; below k-means-constrained's radius in less than its time."
    )
    columns = [*COLUMNS, "k-means radius", "k-means seconds", "Below it at"]
    table = bench.table("Places in clusters of even size", target, columns)
    for name, (code, radius, gap) in COUNTRIES.items():
        if not bench.wants(name):
            continue
        problem = instances.country(code)
        run = timed(problem, **bench.options(60))
        points = instances.on_sphere(instances.places_in(code))
        max_size = instances.even_size(len(points), problem.k)
        k_means = peers.beside(bench, peers.k_means_constrained, points, problem.k, max_size)
        overtaken = run.seconds_until_below(k_means.radius)
        met = round(run.radius, 1) <= radius and run.gap <= gap
        met = met and (not bench.peers or overtaken < k_means.seconds)
        table.row(*cells(name, run), k_means.radius, k_means.seconds, overtaken, met=met)


def fair(bench: Bench) -> None:
    # `solve` recounts every plan, so a broken share would raise.
    target = "k=10, `share_tolerance` 0.2. No share broken; within 10% of the bound in 60 s."
    table = bench.table("Fair shares", target, [*COLUMNS, "Without the ties"])
    for name in filter(bench.wants, instances.FAIR):
        run = timed(instances.fair(bench.data, name), **bench.options(60))
        table.row(*cells(name, run), run.seconds_to_prove, met=run.gap <= 0.1)


def constraints(bench: Bench) -> None:
    target = "2,000 places, k=10, 1% outliers. Within 10% of the bound in 60 s."
    table = bench.table("The eight constraints", target, COLUMNS)
    for name, problem in instances.constrained_places().items():
        if bench.wants(name):
            run = timed(problem, **bench.options(60))
            table.row(*cells(name, run), met=run.gap <= 0.1)


def fpt(bench: Bench) -> None:
    target = "2,000 places, k=10, `max_size`. Finishes with its guarantee within 60 s."
    table = bench.table("The paper's algorithm alone", target, [*COLUMNS, "Guarantee"])
    capped = replace(instances.constrained_places()["r-capacity"], colocate=True)
    for outliers in 0, capped.outliers:
        if bench.wants(name := f"outliers={outliers}"):
            run = timed(replace(capped, outliers=outliers), method="fpt", **bench.options(60))
            table.row(*cells(name, run), run.guarantee, met=run.guarantee is not None)


def cells(name: str, run: Run) -> tuple[object, ...]:
    first_plan = run.seconds_until_below()
    return name, run.radius, run.lower_bound, percent(run.gap), first_plan, run.seconds
