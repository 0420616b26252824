"""The data and the problem of `siting demo`: depots for the towns of Switzerland."""

from importlib.resources import files

import numpy as np
import pandas as pd

import ksupplier
from siting._calls.graph import Graph

SMALLEST_SITE = 20_000  # people

PLACES = {
    "client_label": "SitingDemoPlace",
    "facility_label": "SitingDemoSite",
    "relationship_type": "SITING_DEMO_DISTANCE",
}
RULES = {"k": 8, "min_size": 20, "max_size": 180, "outliers": 15}
KEYS = {
    **PLACES,
    **RULES,
    "name": "siting-demo",
    "write_relationship_type": "SITING_DEMO_ASSIGNED_TO",
    "time_limit": 25,  # The proof takes a few seconds.
}

QUERY = """\
MATCH (:SitingDemoPlace)-[trip:SITING_DEMO_ASSIGNED_TO]->(site:SitingDemoSite)
RETURN site.id AS site, count(*) AS places, round(max(trip.distance)) AS longest_trip
ORDER BY places DESC;
"""

CALL = """\
MATCH (place:SitingDemoPlace) WHERE place.population > 10000
WITH collect(place) AS towns
CALL siting.stream({clients: towns, facilityLabel: 'SitingDemoSite', k: 5,
                    relationshipType: 'SITING_DEMO_DISTANCE'})
YIELD clientNode, facilityNode, distance
RETURN facilityNode.id AS site, sum(clientNode.population) AS people, max(distance) AS longest_trip;
"""


def load(graph: Graph) -> str:
    """Load the places, the candidate sites and their distances; return the problem in words."""
    with files(__name__).joinpath("places.csv").open(encoding="utf-8") as file:
        places = pd.read_csv(file, keep_default_na=False).rename(columns={"name": "id"})
    sites = places[places["population"] >= SMALLEST_SITE]
    graph.load(PLACES, clients=places, facilities=sites, distances=_metres(places, sites))
    return (
        f"{len(places)} Swiss places, from GeoNames (geonames.org, CC BY 4.0). "
        f"The {len(sites)} largest could have a depot.\n"
        "Open {k} depots that serve {min_size} to {max_size} places each, leave out at most "
        "{outliers} places,\nand keep the longest trip, in metres, as short as it can be."
    ).format(**RULES)


def _metres(places: pd.DataFrame, sites: pd.DataFrame) -> pd.DataFrame:
    starts, ends = (table[["longitude", "latitude"]].to_numpy() for table in (places, sites))
    place, site = np.divmod(np.arange(len(places) * len(sites)), len(sites))
    metres = ksupplier.Points(starts, ends, geographic=True).between(place, site)
    return pd.DataFrame(
        {
            "client": places["id"].to_numpy()[place],
            "facility": sites["id"].to_numpy()[site],
            "distance": metres.round(),
        }
    )
