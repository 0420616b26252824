"""The maps of a page. Python decides what they show, and `templates/map.js` draws it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from siting._model.dataset import id_index
from siting._model.errors import InputError
from siting._model.plan import context_of
from siting._views.positions import positions
from siting._views.report.map.layers import PlanLayers, change_layer
from siting._views.report.map.projection import Projection
from siting._views.report.map.scene import Scene
from siting._views.report.view import PlanView, is_over_globe
from siting._views.tiles import Tiles

MOST_SCENARIOS = 12
_MOST_DOTS_IN_ALL = 1_000_000  # over the scenarios

_DISTRICTS = {
    "spokes": "A line joins each client to its site.",
    "outlines": "A line runs around the clients of each site.",
    "borders": "A dark line runs around the areas of each site.",
}


class Maps(NamedTuple):
    """Without a scene, the note says why there is none."""

    note: str
    scene: str | None = None
    layers: tuple[str, ...] = ()
    tiles: Tiles | None = None


_NONE = Maps("There is no map, because the clients and the sites have no coordinates.")


def plan_maps(view: PlanView, tiles: Tiles | None = None) -> Maps:
    if not (scene := _scene([view], tiles)):
        return _NONE
    layers = PlanLayers(scene, view)
    scene.layers["site"] = layers.by_site()
    if view.plan.radius and len(scene.ids):
        scene.layers["trip"] = layers.by_trip()
    return _maps(scene, _how_to_read(layers))


def change_maps(
    before: PlanView, after: PlanView, clients: pd.DataFrame, tiles: Tiles | None = None
) -> Maps:
    """`clients` is the comparison's table."""
    if not (scene := _scene([before, after], tiles)):
        return _NONE
    old, new = (PlanLayers(scene, view, with_unopened=False) for view in (before, after))
    outcomes = clients["outcome"].to_numpy()[id_index(clients["client"]).get_indexer(scene.ids)]
    scene.layers["change"] = change_layer(old, new, outcomes)
    scene.layers |= {"before": old.by_site("Before"), "after": new.by_site("After")}
    return _maps(scene, ["To gain is to have a shorter trip, or to be newly served."])


def sweep_maps(views: Mapping[str, PlanView], tiles: Tiles | None = None) -> Maps:
    """A layer for each named scenario, or for an even choice of them."""
    if not views:
        return _NONE
    titles = [*views]
    room = np.clip(_MOST_DOTS_IN_ALL // len(views[titles[0]].figures.ids), 2, MOST_SCENARIOS)
    even = np.linspace(0, len(titles) - 1, min(len(titles), room)).round().astype(int)
    chosen = {titles[at]: views[titles[at]] for at in even}
    if not (scene := _scene([*chosen.values()], tiles)):
        return _NONE
    for number, (title, view) in enumerate(chosen.items()):
        layers = PlanLayers(scene, view)
        scene.layers[str(number)] = layers.by_site(title)
    cut = [f"{len(chosen)} of the {len(views):,} plans are drawn."] * (len(chosen) < len(views))
    return _maps(scene, _how_to_read(layers) + cut)


def _scene(views: Sequence[PlanView], tiles: Tiles | None) -> Scene | None:
    contexts = [context_of(view.plan) for view in reversed(views)]
    projection = None
    for nodes in (side for one in contexts for side in (one.clients, one.facilities) if side):
        if np.isfinite(points := positions(nodes, nodes.ids)).any():
            projection = Projection(nodes, points, under_tiles=bool(tiles))
            break
    if tiles and not (projection and projection.is_mercator):
        raise InputError(
            "Street tiles need places on the earth. Give the clients a latitude and a longitude, "
            "or name the system of their coordinates with crs, or leave the tiles out."
        )
    scene = projection and Scene(views, projection, tiles)
    return None if not scene or scene.is_empty else scene


def _how_to_read(layers: PlanLayers) -> list[str]:
    plan = layers.view.plan
    if not layers.view.figures.n_served or not len(layers.scene.ids):
        return []
    sentences = [_DISTRICTS[layers.districts_are]]
    if layers.follows_roads:
        sentences.append("The longest trip is drawn along its route.")
    elif plan.distance != "points" and not is_over_globe(plan):
        sentences.append("Trips are drawn straight, but measured as the data gives them.")
    return sentences


def _maps(scene: Scene, sentences: list[str]) -> Maps:
    note = " ".join([*sentences, *scene.caveats()])
    return Maps(note, scene.packed(), tuple(scene.layers), scene.tiles)
