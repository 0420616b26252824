"""The line that each link follows. The links of a street's two directions share one."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from siting._model.roads import Courses, pair_keys, paired_nodes, spans
from siting._reading.geometry import WGS84, Geometry
from siting._reading.links import Links
from siting._reading.segments import apart
from siting._reading.systems import converted

_FIT = 0.1  # A length within this part of the usual one for a line is taken to be that line's.


@dataclass(frozen=True, eq=False)
class Streets:
    lines: Courses  # each from its tail's position to its head's
    of_link: np.ndarray  # the line of each link, or -1 where an end has no position
    rivals: np.ndarray  # the lines that are loops, or that join the same two nodes as another
    guessed: np.ndarray  # the rivals whose links' lengths do not show which line is whose

    @classmethod
    def of(cls, links: Links, nodes: Geometry, courses: Courses | None) -> Self:
        """`nodes` has a row for every node. A link without a course is straight."""
        located = nodes.located
        rows = np.flatnonzero(located[links.tails] & located[links.heads])
        placed = links.take(rows)
        wanted = pair_keys(placed.tails, placed.heads)
        bare = pd.unique(wanted)
        courses = courses or Courses.straight(bare[:0], bare[:0])
        drawn = pd.Index(pair_keys(courses.tails, courses.heads))
        courses, bare = courses.take(drawn.isin(bare)), bare[~pd.Index(bare).isin(drawn)]
        courses = courses.plus(Courses.straight(*paired_nodes(bare)))
        courses = courses.take(np.argsort(pair_keys(courses.tails, courses.heads), kind="stable"))
        lines = _from_node_to_node(courses, nodes.points)

        distinct, line_of_course = np.unique(_first_alike(lines), return_inverse=True)
        lines = lines.take(distinct)
        pairs = pd.Index(pair_keys(lines.tails, lines.heads))
        chosen, is_rival = np.searchsorted(pairs, wanted), pairs.duplicated(keep=False)
        guessed = chosen[:0]
        if (in_doubt := is_rival[chosen]).any():
            spread = lengths_of(lines, nodes.geographic)
            expected = spread * _usual_rate(placed.lengths, spread[chosen], ~in_doubt)
            offered = _listed(courses.tails, courses.heads, expected[line_of_course])
            asked = _listed(placed.tails, placed.heads, placed.lengths)
            found = _matched(
                asked[in_doubt], offered.assign(line=line_of_course)[is_rival[line_of_course]]
            )
            chosen[in_doubt] = found["line"]
            guessed = np.flatnonzero(pairs.isin(found["pair"][found["is_guess"]]))
        of_link = np.full(len(links), -1)
        of_link[rows] = chosen
        return cls(lines, of_link, np.flatnonzero(is_rival | (lines.tails == lines.heads)), guessed)


def in_system_of(settled: Geometry, own: Geometry, courses: Courses | None) -> Courses | None:
    """Courses that were drawn beside the junctions at `own`, which have become `settled`."""
    if not courses or np.array_equal(settled.points[:, :2], own.points[:, :2], equal_nan=True):
        return courses
    return replace(courses, points=converted(courses.points, str(settled.system), WGS84))


def lengths_of(lines: Courses, geographic: bool) -> np.ndarray:
    steps = np.append(apart(lines.points[:-1], lines.points[1:], geographic), 0)
    steps[lines.starts[1:] - 1] = 0
    return np.add.reduceat(steps, lines.starts)


def _from_node_to_node(courses: Courses, at: np.ndarray) -> Courses:
    """Each runs from west to east, so that the order of the source has no say. A loop stays."""
    west_first = (at[courses.tails] @ [1, 1j]) <= (at[courses.heads] @ [1, 1j])
    tails = np.where(west_first, courses.tails, courses.heads)
    heads = np.where(west_first, courses.heads, courses.tails)
    sizes = np.full(len(tails), 2)

    curved = np.flatnonzero(courses.sizes > 2)
    bends = courses.take(curved)
    first, last = (bends.points[row] for row in (bends.starts, bends.starts + bends.sizes - 1))
    tail, head = at[tails[curved]], at[heads[curved]]
    as_drawn = apart(first, tail, False) + apart(last, head, False)
    turned = apart(first, head, False) + apart(last, tail, False)
    # A line that is nowhere near its nodes is in another system, and says nothing of the way.
    fits = np.minimum(as_drawn, turned) <= lengths_of(bends, False) + apart(tail, head, False)
    rows = np.arange(len(bends.points))
    mirrored = np.repeat(2 * bends.starts + bends.sizes - 1, bends.sizes) - rows
    rows = np.where(np.repeat(turned < as_drawn, bends.sizes), mirrored, rows)
    curved, rows = curved[fits], rows[np.repeat(fits, bends.sizes)]

    sizes[curved] = courses.sizes[curved]
    starts, points = np.cumsum(sizes) - sizes, np.empty((sizes.sum(), 2))
    points[spans(starts[curved], sizes[curved])] = bends.points[rows]
    points[starts], points[starts + sizes - 1] = at[tails], at[heads]
    return Courses(tails, heads, sizes, points)


def _first_alike(lines: Courses) -> np.ndarray:
    """For each line, the first that takes the same way between the same nodes."""
    pairs = pd.Index(pair_keys(lines.tails, lines.heads))
    firsts, starts = np.arange(len(pairs)), lines.starts
    seen: dict[tuple[int, bytes], int] = {}
    rows = np.flatnonzero(pairs.duplicated(keep=False))
    for row, pair in zip(rows.tolist(), pairs[rows].tolist(), strict=True):
        bends = lines.points[starts[row] + 1 : starts[row] + lines.sizes[row] - 1]
        firsts[row] = seen.setdefault((pair, min(bends.tobytes(), bends[::-1].tobytes())), row)
    return firsts


def _usual_rate(lengths: np.ndarray, drawn: np.ndarray, is_sure: np.ndarray) -> float:
    """What a metre of line adds to a link's length."""
    rows = (drawn > 0) & (is_sure | ~(is_sure & (drawn > 0)).any())
    return float(np.median(lengths[rows] / drawn[rows])) if rows.any() else 1.0


def _listed(tails: np.ndarray, heads: np.ndarray, lengths: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame({"pair": pair_keys(tails, heads), "tail": tails, "length": lengths})


def _matched(links: pd.DataFrame, lines: pd.DataFrame) -> pd.DataFrame:
    """The line of each link, among several between its ends.

    If as many lines as links are listed in its direction, the shortest go together, and so on.
    Otherwise it follows the line that best explains its length.
    """

    def ranked(table: pd.DataFrame) -> pd.DataFrame:
        lengths = table.groupby(["pair", "tail"])["length"]
        return table.assign(rank=lengths.rank(method="first"), count=lengths.transform("size"))

    both = ranked(links).reset_index(names="link").merge(ranked(lines), on="pair")
    is_own = np.all([both[f"{one}_x"] == both[f"{one}_y"] for one in ("tail", "rank", "count")], 0)
    lengths = both[["length_x", "length_y"]]
    misfit = (1 - lengths.min(axis=1) / lengths.max(axis=1)).fillna(0)
    is_only = is_own & (both["count_x"] == 1)
    both = both.assign(is_other=~is_own, misfit=misfit, is_guess=(misfit > _FIT) & ~is_only)
    return both.sort_values(["link", "is_other", "misfit"]).drop_duplicates("link")
