"""The data and the problem of `siting demo`: depots for the people of Switzerland."""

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
QUESTION = {
    "objective": "total",
    "importance": "population",
    "k": 8,
    "max_distance": 100,
    "unit": "km",
}
TODAY = {**PLACES, **QUESTION, "assignment_type": "SITING_DEMO_SERVED_FROM"}
KEYS = {
    **PLACES,
    **QUESTION,
    "name": "siting-demo",
    "write_relationship_type": "SITING_DEMO_ASSIGNED_TO",
    "time_limit": 25,  # The proof takes a few seconds.
}

_TODAYS_NETWORK = """\
MATCH (site:SitingDemoSite)
WITH site ORDER BY site.population DESC LIMIT $k
MATCH (place:SitingDemoPlace)-[trip:SITING_DEMO_DISTANCE]->(site)
WITH place, site ORDER BY trip.distance, site.id
WITH place, collect(site)[0] AS nearest
MERGE (place)-[:SITING_DEMO_SERVED_FROM]->(nearest)
"""

QUERY = """\
MATCH (place:SitingDemoPlace)-[trip:SITING_DEMO_ASSIGNED_TO]->(site:SitingDemoSite)
RETURN site.id AS site, count(*) AS places, sum(place.population) AS people,
       max(trip.distance) AS longest_trip
ORDER BY people DESC;
"""

CALL = """\
MATCH (place:SitingDemoPlace) WHERE place.population > 10000
WITH collect(place) AS towns
CALL siting.stream({clients: towns, facilityLabel: 'SitingDemoSite', k: 5,
                    relationshipType: 'SITING_DEMO_DISTANCE',
                    objective: 'coverage', importance: 'population', maxDistance: 30})
YIELD clientNode, facilityNode
RETURN facilityNode.id AS site, sum(clientNode.population) AS people_within_30_km;
"""


def load(graph: Graph) -> str:
    """Load the places, the sites, their distances and today's network; return the story."""
    with files(__name__).joinpath("places.csv").open(encoding="utf-8") as file:
        places = pd.read_csv(file, keep_default_na=False).rename(columns={"name": "id"})
    sites = places[places["population"] >= SMALLEST_SITE]
    graph.load(PLACES, clients=places, facilities=sites, distances=_kilometres(places, sites))
    graph.run(_TODAYS_NETWORK, k=QUESTION["k"])
    return (
        f"{len(places)} Swiss places with {places['population'].sum() / 1e6:.1f} million people, "
        "from GeoNames (geonames.org, CC BY 4.0).\n"
        "Suppose that the {k} largest cities have a depot today, and each place uses the nearest.\n"
        f"Any of the {len(sites)} largest could have one. "
        "Which {k} give people the shortest mean trip,\n"
        "in a straight line, with everyone served and nobody over {max_distance} km away?"
    ).format(**QUESTION)


def _kilometres(places: pd.DataFrame, sites: pd.DataFrame) -> pd.DataFrame:
    starts, ends = (table[["longitude", "latitude"]].to_numpy() for table in (places, sites))
    place, site = np.divmod(np.arange(len(places) * len(sites)), len(sites))
    metres = ksupplier.Points(starts, ends, geographic=True).between(place, site)
    return pd.DataFrame(
        {
            "client": places["id"].to_numpy()[place],
            "facility": sites["id"].to_numpy()[site],
            "distance": (metres / 1000).round(1),
        }
    )
