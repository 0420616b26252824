"""Draw the town of questions.md under each objective.

uv run --group benchmarks python docs/draw_questions.py
"""

import io
import re
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes

import siting

DOCS = Path(__file__).parent
REACH = 4
QUESTIONS = {
    "the shortest longest trip, from 2 sites": {"k": 2},
    "the least travel, from 2 sites": {"objective": "total", "k": 2},
    f"the most people within {REACH} km of 2 sites": {
        "objective": "coverage",
        "k": 2,
        "max_distance": REACH,
    },
    f"the fewest sites within {REACH} km of all": {"objective": "sites", "max_distance": REACH},
}
SERVED, OPEN, FAINT, INK = "#3b82b8", "#d1600f", "#9aa3ab", "#222222"


def table(name: str) -> pd.DataFrame:
    page = (DOCS / "questions.md").read_text(encoding="utf-8")
    (text,) = re.findall(rf"<!-- file: {name} -->\n```csv\n(.*?)```", page, re.DOTALL)
    return pd.read_csv(io.StringIO(text), index_col="id")


def label(axes: Axes, text: str, place: pd.Series, **style: str) -> None:
    """To the right, except at the town's edges, where the room is on the left."""
    side, shift = ("left", 0.4) if 3 < place.x < 14 else ("right", -0.3)
    axes.annotate(text, (place.x + shift, place.y - 0.25), ha=side, va="center", **style)


def draw(axes: Axes, plan: siting.Plan, districts: pd.DataFrame, sites: pd.DataFrame) -> None:
    for trip in plan.assignments.itertuples():
        start, end = districts.loc[trip.client], sites.loc[trip.facility]
        style = (
            {"color": INK, "lw": 2} if trip.distance == plan.radius else {"color": FAINT, "lw": 1}
        )
        axes.plot([start.x, end.x], [start.y, end.y], zorder=1, **style)

    served, unserved = districts.drop(plan.outliers), districts.loc[plan.outliers]
    axes.scatter(served.x, served.y, served.people / 6, SERVED, edgecolors="white")
    axes.scatter(unserved.x, unserved.y, unserved.people / 6, "white", edgecolors=SERVED)
    for _, row in unserved.iterrows():
        label(axes, "unserved", row, color=SERVED)

    opened = sites.loc[plan.clusters["facility"]]
    closed = sites.drop(opened.index)
    axes.scatter(closed.x, closed.y, 30, "white", marker="s", edgecolors=FAINT)
    axes.scatter(opened.x, opened.y, 90, OPEN, marker="s", edgecolors="white", zorder=3)
    for name, row in opened.iterrows():
        label(axes, name, row, color=OPEN, weight="bold")

    axes.set(xlim=(0, 16), ylim=(0.7, 9.3), xticks=[], yticks=[], aspect="equal")
    axes.set_xlabel(
        f"longest trip {plan.radius:.1f} km  ·  mean {plan.mean_distance:.1f} km  ·  "
        f"{plan.served_share:.0%} served"
    )
    axes.spines[:].set_color("#d5d9dd")


def main() -> None:
    districts, sites = table("districts.csv"), table("buildings.csv")
    figure, panels = plt.subplots(2, 2, figsize=(10, 6.8), layout="constrained")
    for axes, (title, keys) in zip(panels.flat, QUESTIONS.items(), strict=True):
        plan = siting.solve(districts, sites, importance="people", **keys)
        draw(axes, plan, districts, sites)
        axes.set_title(f"{plan.objective}: {title}", loc="left", fontsize=11, weight="bold")
    figure.supxlabel(
        "Dots are districts, sized by their people. Filled squares are open sites. "
        "The dark line is the longest trip.",
        fontsize=9,
    )
    figure.savefig(DOCS / "images" / "questions.png", dpi=110)


if __name__ == "__main__":
    main()
