"""DataFrames, GeoDataFrames and arrays."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from siting._reading.column import Column
from siting._reading.geometry import Geometry
from siting._reading.numerals import Notation
from siting._reading.table import Table


def read_frame(frame: Any, notation: Notation, points: Geometry | None = None) -> Table:
    if isinstance(frame, np.ndarray):
        frame = pd.DataFrame(frame)
    elif not isinstance(frame, pd.DataFrame):
        frame = pa.table(frame).to_pandas()  # Arrow's and Polars' tables
    further = []
    if shapes := [label for label, kind in frame.dtypes.items() if kind.name == "geometry"]:
        active = getattr(frame, "active_geometry_name", None)
        if active is not None:
            points = _from_geoseries(frame[active], notation.source)
            further = [Column(one, frame[one], notation) for one in shapes if one != active]
            frame = pd.DataFrame(frame.drop(columns=shapes))
    # A named index is a column that was set aside.
    index = frame.index
    levels = [name for name in index.names if name is not None and name not in frame.columns]
    labels = [*levels, *frame.columns.get_level_values(-1)]
    cells = [index.get_level_values(name).to_series() for name in levels]
    cells += [column for _, column in frame.items()]
    kinds = [one.dtype if one.dtype == "category" else None for one in cells]
    cells = [one.astype(object) if one.dtype == "category" else one for one in cells]
    rows = index if index.nlevels == 1 else pd.RangeIndex(len(index))
    table = Table.of(labels, cells, notation, index=rows, geometry=points, given_as=kinds)
    return replace(table, set_aside=tuple(further))


def _from_geoseries(series: Any, source: str) -> Geometry:
    system = series.crs and (series.crs.to_epsg() or series.crs.to_wkt())
    system = f"EPSG:{system}" if isinstance(system, int) else system
    return Geometry.of_shapes(series.to_numpy(), system, source)
