"""The relaxation that multipliers are tested on: cells of clients, and some of the rules."""

from dataclasses import dataclass

import numpy as np

from ksupplier._base.arrays import Floats, Ints, first_of, maxima, number, sums
from ksupplier._base.clock import Clock
from ksupplier._bounds.lagrangian.subproblem import Colours
from ksupplier._model.instance import Instance
from ksupplier._model.loads import ScaledLoad
from ksupplier._model.rules import Rule
from ksupplier._search.cache import once_per_instance
from ksupplier._search.opening import OpeningCondition, opening_condition
from ksupplier._tuning import Lagrangian as tuning


@dataclass(frozen=True, eq=False)
class Cells:
    """The cell of each client and of each site."""

    client_cell: Ints
    site_cell: Ints
    opening: OpeningCondition | None = None


@once_per_instance
def cells_of(instance: Instance, clock: Clock) -> tuple[Cells, Floats]:
    """The cells, and distances that no pair of their members undercuts."""
    distances = instance.distances
    clients, sites = np.arange(instance.n_clients), np.arange(instance.n_sites)
    most = tuning.cells
    if distances.is_stored and len(clients) <= 2 * most:
        floor = distances.block(None, None)
    else:
        count = distances.affordable(most, tuning.cell_seconds, fewest=50, n_sites=most)
        if len(clients) > count:
            clients = distances.client_cells(count)
        most_sites = min(most**2 // (clients.max() + 1), 3 * most)
        if len(sites) > most_sites:
            sites = distances.site_cells(most_sites)
        floor = distances.cell_floor(sites, clients, clock)
    pooled = None
    if instance.has(Rule.FLOORS):
        least = -maxima(sites, -instance.load.min_load)
        pooled = opening_condition(instance).pooled(clients, least)
    return Cells(clients, sites, pooled), floor


@dataclass(frozen=True, eq=False)
class Relaxation:
    """Items with a multiplier for each unit of weight, which is a client or a unit of load."""

    site_cell: Ints
    cell: Ints
    colour: Ints
    weight: Floats
    seats: Floats
    """The weight that a plan with no outliers must hold, copies included."""
    count: Floats
    heaviest: Floats
    """The most seats of any one client."""
    colours: Colours
    sizes: list[tuple[Floats, Floats]]
    """For each tier, the least and the most weight at each site cell."""

    @classmethod
    def of_sizes(cls, instance: Instance, cells: Cells, layer: Ints) -> "Relaxation":
        groups, own = instance.groups, np.unique(layer[layer >= 0])
        colour = np.where(layer < 0, len(own), np.searchsorted(own, layer))[instance.profile]
        colours = Colours(  # The last colour is "in no group".
            np.append(groups.min_count[own], 0.0),
            np.append(groups.max_count[own], np.inf),
            np.append(groups.min_share[own, 0] / groups.min_share[own, 1], 0.0),
            np.append(groups.max_share[own, 0] / groups.max_share[own, 1], 1.0),
        )
        least, most = _load_bounds(instance.load, cells)
        if instance.has(Rule.UNEQUAL_DEMANDS):  # Loads then say nothing about sizes.
            least, most = np.zeros_like(least), np.full_like(most, np.inf)
        least = np.maximum(least, opening_condition(instance).smallest_size)
        sizes = [
            (np.maximum(least, instance.min_size[one]), np.minimum(most, instance.max_size[one]))
            for one in first_of(instance.tier)
        ]
        return cls._of(instance, cells, colour, np.ones(instance.n_clients), colours, sizes)

    @classmethod
    def of_load(cls, instance: Instance, cells: Cells, load: ScaledLoad) -> "Relaxation":
        sizes = [_load_bounds(load, cells)] * (instance.tier.max() + 1)
        colour = np.zeros(instance.n_clients, dtype=np.int64)
        colours = Colours(*np.array([[0], [np.inf], [0], [1]]))
        return cls._of(instance, cells, colour, load.demand, colours, sizes)

    @classmethod
    def _of(
        cls,
        instance: Instance,
        cells: Cells,
        colour: Ints,
        weight: Floats,
        colours: Colours,
        sizes: list[tuple[Floats, Floats]],
    ) -> "Relaxation":
        item = number(cells.client_cell, colour)
        example, seats = first_of(item), weight * instance.need
        return cls(
            site_cell=cells.site_cell,
            cell=cells.client_cell[example],
            colour=colour[example],
            weight=sums(item, weight),
            seats=sums(item, seats),
            count=np.bincount(item).astype(float),
            heaviest=maxima(item, seats),
            colours=colours,
            sizes=sizes,
        )


def relaxations(instance: Instance, cells: Cells) -> list[Relaxation]:
    """Each is a relaxation: one family of groups with the sizes, or one load alone."""
    loads = instance.loads if instance.has(Rule.UNEQUAL_DEMANDS) else ()
    found = [Relaxation.of_load(instance, cells, load) for load in loads if not load.is_surplus]
    if instance.has(Rule.SIZES) or len(instance.groups) or not found:
        found += [Relaxation.of_sizes(instance, cells, layer) for layer in instance.groups.layers]
    return found


@once_per_instance
def relaxed_on_cells(instance: Instance, clock: Clock) -> list[Relaxation]:
    return relaxations(instance, cells_of(instance, clock)[0])


@once_per_instance
def relaxed_exactly(instance: Instance) -> list[Relaxation]:
    return relaxations(instance, Cells(np.arange(instance.n_clients), np.arange(instance.n_sites)))


def _load_bounds(load: ScaledLoad, cells: Cells) -> tuple[Floats, Floats]:
    return -maxima(cells.site_cell, -load.min_load), maxima(cells.site_cell, load.capacity)
