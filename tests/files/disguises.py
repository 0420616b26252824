"""A small problem with a known answer, and the many ways in which people would save it."""

import random
import warnings
from dataclasses import dataclass

import geopandas
import pandas as pd

from siting._model.config import Config, Sources

AWKWARD = [
    "Total",
    "x",
    "y",
    "Lat",
    "ID",
    "0",
    "NA",
    "Boise ID",
    "All",
    "Max",
    "name",
    "Depot",
    "Time",
    "Population",
]
LAYERS = ["gpkg", "shp", "fgb", "geojson"]
FORMATS = ["frame", "csv", "tsv", "xlsx", "parquet", *LAYERS]
ENDS = [
    ("client", "site"),
    ("origin", "destination"),
    ("from_id", "to_id"),
    ("customer_id", "facility_id"),
]
UNITS = {"distance_km": 1, "length_m": 1000, "miles": 1 / 1.609344}
KEYS = [*Config.keys(), *Sources.keys()]


@dataclass
class Town:
    clients: pd.DataFrame  # id, lon and lat
    sites: pd.DataFrame
    km: dict  # by client and site

    @classmethod
    def of(cls, rng: random.Random, awkward: bool):
        names = [f"Place {letter}" for letter in "ABCDEFGHJK"]
        if awkward:
            names[:4] = rng.sample(AWKWARD, 4)
            rng.shuffle(names)
        places = pd.DataFrame(
            [(name, rng.uniform(13, 14), rng.uniform(52, 53)) for name in names],
            columns=["id", "lon", "lat"],
        ).round(5)
        km = {(a, b): rng.randrange(100, 900) / 10 for a in names[:6] for b in names[6:]}
        return cls(places[:6], places[6:], km)

    @property
    def radius(self):
        """With one site open."""
        return min(max(self.km[a, b] for a in self.clients.id) for b in self.sites.id)

    def long(self, ends=ENDS[0], length="distance_km", turned=False):
        rows = [(*pair[:: -1 if turned else 1], km * UNITS[length]) for pair, km in self.km.items()]
        return pd.DataFrame(rows, columns=[*ends, length])

    def wide(self, corner="client", turned=False):
        matrix = pd.Series(self.km).unstack() * UNITS.get(corner, 1)
        return (matrix.T if turned else matrix).rename_axis(corner).reset_index()


def disguised(town, rng, folder):
    """The keys that name the town's tables, each in some other shape and format."""
    turned = rng.random() < 0.5
    if rng.random() < 0.5:
        ends = rng.choice(ENDS)
        ends = ends[::-1] if turned and ends[0][0] == "c" else ends
        distances = shuffled(town.long(ends, rng.choice(list(UNITS)), turned), rng)
        formats = FORMATS
    else:
        corner = rng.choice(["site" if turned else "client", "from", "area", *UNITS])
        distances = shuffled(town.wide(corner, turned), rng, keep_first=True)
        formats = ["frame", "csv", "tsv", "xlsx", "parquet", "gpkg"]  # which keep long names
    keys = {"distances": saved(distances, rng.choice(formats), folder / "distances")}
    for key, places in ("clients", town.clients), ("facilities", town.sites):
        if rng.random() < 0.4:
            keys[key] = saved_places(places, rng, folder / key)
    return keys


def saved_places(places, rng, path):
    name = rng.choice(["id", "name", "code"])
    places = places.rename(columns={"id": name}).assign(
        phone_number=rng.sample(range(99), len(places))
    )
    return saved(shuffled(places, rng), rng.choice(FORMATS), path)


def shuffled(table, rng, keep_first=False):
    if rng.random() < 0.5:
        table = table.assign(remarks=[rng.choice(["checked", "old"]) for _ in table.index])
    fixed = list(table)[:keep_first]
    rest = list(table)[keep_first:]
    table = table[fixed + rng.sample(rest, len(rest))]
    return table.sample(frac=1, random_state=rng.randrange(99)).reset_index(drop=True)


def saved(table, format, stem):
    path = stem.with_suffix(f".{format}")
    if format == "frame":
        return table
    if format in LAYERS:
        at = (table.lon, table.lat) if "lon" in table else ([13] * len(table), [52] * len(table))
        columns = table.drop(columns=["lon", "lat"], errors="ignore")
        with warnings.catch_warnings(action="ignore"):  # that names are cut
            geopandas.GeoDataFrame(
                columns, geometry=geopandas.points_from_xy(*at), crs=4326
            ).to_file(path)
    elif format == "xlsx":
        table.to_excel(path, index=False)
    elif format == "parquet":
        table.to_parquet(path)
    else:
        european = {"sep": "\t", "decimal": ","} if format == "tsv" else {}
        table.to_csv(path, index=False, **european)
    return path


def names_a_key(message):
    """Whether it says how to settle the doubt. `clients` alone could be a mere word."""
    keys = [key for key in KEYS if "_" in key] + ["with clients", "with facilities", "decimal"]
    return any(key in message for key in keys)
