"""The tables that OSRM, openrouteservice and Valhalla answer with."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from siting._model import units
from siting._model.errors import InputError, a_few
from siting._reading import limits
from siting._reading.numerals import Notation
from siting._reading.table import Table

_MATRICES = ("durations", "distances")
_VALHALLA = "sources_to_targets"


@dataclass(frozen=True, eq=False)
class Routed(Table):
    """A pair a row, whose ends are only positions in the lists that the engine was sent."""

    locations: tuple[np.ndarray | None, np.ndarray | None] = (None, None)  # of those two lists


def is_routing_table(document: Any) -> bool:
    if not isinstance(document, dict) or "features" in document:
        return False
    return any(name in document for name in (*_MATRICES, _VALHALLA, "code", "error_code"))


def read_routing_table(document: dict[str, Any], notation: Notation) -> Table:
    found = document.get(_VALHALLA, document)
    if isinstance(found, list):  # Valhalla's longer form has a record for each pair.
        found = {
            name: [[one.get(name) for one in row] for row in found] for name in ("time", "distance")
        }
    matrices = {
        name: np.array(found[name], dtype=float)
        for name in (*_MATRICES, "time", "distance")
        if found.get(name) is not None
    }
    matrices = {name: one for name, one in matrices.items() if not np.isnan(one).all()}
    if not matrices:
        said = [document[name] for name in ("code", "message", "error") if name in document]
        raise InputError(
            f"{notation.source} holds no trips{f', but says {a_few(said)}' if said else ''}. Ask "
            "the routing engine again."
        )
    ((n_sources, n_targets),) = {matrix.shape for matrix in matrices.values()}
    limits.check_shape(notation.source, n_sources * n_targets, 2 + len(matrices))
    ends = np.divmod(np.arange(n_sources * n_targets), n_targets)
    # In these formats null is "no route".
    lengths = [np.where(np.isnan(one), np.inf, one).ravel() for one in matrices.values()]
    table = Routed.of(["from", "to", *matrices], list(map(pd.Series, (*ends, *lengths))), notation)
    asked = document.get("metadata", {}).get("query", document).get("units")
    of_length = units.known(asked or ("km" if _VALHALLA in document else "m"))
    typed = [
        replace(one, unit=of_length if one.name.startswith("distance") else units.SECONDS)
        for one in table.columns[2:]
    ]
    locations = (
        _locations(document.get("sources"), n_sources),
        _locations(document.get("destinations", document.get("targets")), n_targets),
    )
    return replace(table, columns=[*table.columns[:2], *typed], locations=locations)


def _locations(places: Any, count: int) -> np.ndarray | None:
    """The longitudes and latitudes, if the answer has them all."""
    with suppress(LookupError, TypeError, ValueError, AttributeError):
        places = places[0] if isinstance(places[0], list) else places  # as Valhalla once did
        points = np.array(
            [one.get("location") or (one["lon"], one["lat"]) for one in places], float
        )
        return points if points.shape == (count, 2) and np.isfinite(points).all() else None
    return None
