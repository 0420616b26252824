"""Small instances whose numbers are positions on a line."""

import pandas as pd


def on_line(positions, prefix="c", **columns):
    ids = [f"{prefix}{number}" for number in range(len(positions))]
    return pd.DataFrame({"id": ids, "x": positions, "y": 0} | columns)


def sites(positions, **columns):
    return on_line(positions, "f", **columns)


def trips(*rows):
    return pd.DataFrame(rows, columns=["client", "facility", "distance"])


def open_sites(plan):
    return sorted(plan.clusters["facility"])
