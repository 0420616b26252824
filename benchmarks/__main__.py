"""python -m benchmarks DATA_FOLDER [SUITE ...]"""

import platform
import sys
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import click

from benchmarks.harness import Bench
from benchmarks.runs import warm_up
from ksupplier import Machine

# Imported on use, so that a suite needs only its own dependencies.
SUITES = {
    "pmed": "suites.published:pmed",
    "spopt": "suites.published:spopt",
    "tsplib": "suites.published:tsplib",
    "u1060-u1817": "suites.published:u1060_u1817",
    "pcb3038": "suites.published:pcb3038",
    "pla85900": "suites.published:pla85900",
    "capacitated": "suites.published:capacitated",
    "places": "suites.constrained:places",
    "fair": "suites.constrained:fair",
    "constraints": "suites.constrained:constraints",
    "fpt": "suites.constrained:fpt",
    "roads": "suites.reach:roads",
    "many-sites": "suites.reach:many_sites",
    "million": "suites.reach:million",
    "total-pmed": "suites.sums:pmed",
    "total-tsplib": "suites.sums:tsplib",
    "total-capacities": "suites.sums:capacities",
    "opening-costs": "suites.sums:opening_costs",
    "coverage": "suites.sums:coverage",
    "fewest-sites": "suites.sums:fewest_sites",
    "large-sums": "suites.sums:large",
    "ties": "suites.ties:ties",
    "ablation": "suites.ablation:ablation",
    "beside": "suites.ablation:beside",
    "growth": "suites.scale:growth",
    "time-limit": "suites.scale:time_limit",
    "memory": "suites.memory:memory",
    "cold-start": "suites.cold_start:cold_start",
    "first-run": "suites.cold_start:first_run",
    "workers": "suites.workers:workers",
    "convergence": "suites.convergence:convergence",
    "page": "suites.page:page",
    "database": "database:run",
    "reading": "reading:run",
    "plugin": "plugin:run",
}


@click.command(epilog=f"Suites: {', '.join(SUITES)}.")
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("suites", nargs=-1, type=click.Choice(list(SUITES)), metavar="[SUITE]...")
@click.option("--only", default="", help='Only the rows whose name holds this, as "u1817 k=10 ".')
@click.option(
    "--time-scale",
    type=click.FloatRange(0, min_open=True),
    default=1.0,
    help="Multiply every time limit by this.",
)
@click.option("--peers/--no-peers", default=True, help="Run the peers beside the solver.")
@click.option(
    "--stop-at-published",
    is_flag=True,
    help="Where only the radius is judged, stop once it matches the published one.",
)
@click.option(
    "--baseline",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A checkout of another commit, whose solver runs beside this one where a suite allows.",
)
@click.option("--seed", default=0, help="The solver's seed.")
@click.option(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    default="docs/images/convergence.png",
    show_default=True,
    help="Where the convergence suite draws.",
)
def main(suites: tuple[str, ...], **options: Any) -> None:
    """Run the named suites, or all, and print Markdown. Exits with 1 if a target is missed.

    DATA is the folder that docs/benchmarks.md describes.
    """
    bench = Bench(**options)
    print(
        f"{Machine.here().cores} cores, {platform.machine()}, Python {platform.python_version()}."
    )
    if bench.time_scale != 1:
        print(f"Time limits are {bench.time_scale:g} times those of the targets.")
    warm_up()
    for name in suites or SUITES:
        resolve_name(f"benchmarks.{SUITES[name]}")(bench)
    print(f"\n{sum(bench.verdicts)} of {len(bench.verdicts)} targets met.")
    sys.exit(not all(bench.verdicts))


if __name__ == "__main__":
    main()
