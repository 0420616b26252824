"""The ways to measure a trip. Each is a module whose function returns a `Measure`."""

from dataclasses import dataclass

import numpy as np

import ksupplier
from siting._model.dataset import DistanceKind
from siting._model.roads import RoadMap
from siting._model.units import Unit
from siting._reading.systems import Positions


@dataclass(frozen=True)
class Measure:
    kind: DistanceKind
    distances: ksupplier.Distances
    words: str  # for the summary: which lengths, and in which direction
    unit: Unit | None = None  # what the data states, or was converted to
    remark: str = ""  # for the end of the summary
    n_links: int = 0
    placeholder: float | None = None
    positions: Positions | None = None  # if the measure has already had to find them
    roads: RoadMap | None = None
    junctions: tuple[np.ndarray, ...] = ()  # for each side, the node of each place in `roads`
    snap: str | None = None  # "road" or "junction", if any place was snapped
