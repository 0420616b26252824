"""The traits of an instance by which each search decides whether it suits."""

import numpy as np

from ksupplier._model.instance import Instance
from ksupplier._model.rules import Rule
from ksupplier._tuning import AllBalls
from ksupplier._tuning import Traits as tuning

PACKING = Rule.COVERING | Rule.SIZES | Rule.CAPACITY | Rule.MIN_LOAD | Rule.UNEQUAL_DEMANDS
UPPER_LIMITS = PACKING & ~Rule.FLOORS


def is_set_cover(instance: Instance) -> bool:
    """At a fixed radius, k sites must cover every client, and nothing else is asked."""
    return instance.goes_to_nearest and not instance.outliers


def is_small_set_cover(instance: Instance) -> bool:
    """A set cover that branch and bound can be expected to decide."""
    return is_set_cover(instance) and instance.n_pairs <= tuning.provable_pairs


def is_small(instance: Instance) -> bool:
    """The integer program of the whole problem can be expected to make progress."""
    return instance.n_pairs <= tuning.small_pairs


def is_tiny(instance: Instance) -> bool:
    """That program ends the search sooner than the compiled loops could be loaded."""
    has_few_sites = (
        instance.n_sites <= tuning.tiny_sites and instance.n_clients <= tuning.tiny_clients
    )
    most_pairs = tuning.tiny_pairs // 2 if instance.has(Rule.UNEQUAL_DEMANDS) else tuning.tiny_pairs
    return has_few_sites or instance.n_pairs <= most_pairs


def is_bin_packing(instance: Instance) -> bool:
    """Whole demands in clusters so small that fractional assignments say little about them."""
    has_small_clusters = instance.n_clients <= tuning.small_cluster * instance.k
    is_packable = instance.is_coupled and instance.distances.is_stored and has_only_loads(instance)
    return has_small_clusters and is_packable


def is_small_with_demands(instance: Instance) -> bool:
    """Whole demands in a small instance, other than those that are bin packing."""
    return (
        instance.is_coupled
        and instance.has(Rule.UNEQUAL_DEMANDS)
        and is_small(instance)
        and not is_bin_packing(instance)
    )


def has_only_loads(instance: Instance) -> bool:
    """Whole demands, without groups or redundancy, and a site for every cluster."""
    has_demands = instance.has(Rule.UNEQUAL_DEMANDS)
    return has_demands and instance.has_only(PACKING) and instance.k <= instance.n_sites


def has_many_sites(instance: Instance) -> bool:
    """Upper limits alone, and so many sites that cells of them blur a bound."""
    has_only_caps = instance.is_coupled and not instance.has(Rule.FLOORS) and not instance.outliers
    is_other = is_bin_packing(instance) or is_small_with_demands(instance)
    return has_only_caps and instance.n_sites > tuning.many_sites and not is_other


def has_slow_rows(instance: Instance) -> bool:
    """Even one distance costs a search, as on a large network."""
    return instance.distances.seconds(1, 1) > tuning.slow_row_seconds


def is_sparse(instance: Instance) -> bool:
    """Whole rows of distances are wasteful: they are slow, or a site reaches little of one."""
    return has_slow_rows(instance) or (instance.k >= tuning.sparse_k and not is_small(instance))


def is_sparse_cover(instance: Instance) -> bool:
    """Such a problem in which clients go to their nearest site, and that is not stored."""
    return instance.goes_to_nearest and is_sparse(instance) and _can_sample_balls(instance)


def needs_a_sparse_bound(instance: Instance) -> bool:
    """Rules, where the balls of all sites do not fit and cells would prove little."""
    has_poor_cells = has_slow_rows(instance) or instance.k >= tuning.many_clusters
    has_rules = not instance.goes_to_nearest and not has_small_balls(instance)
    return has_rules and has_poor_cells and _can_sample_balls(instance)


def _can_sample_balls(instance: Instance) -> bool:
    outlier_entries = instance.outliers * instance.n_sites / instance.k
    return not instance.distances.is_stored and outlier_entries <= tuning.most_outlier_entries


def has_small_balls(instance: Instance) -> bool:
    """A sparse problem with rules, in which the balls of all sites fit."""
    fits = tuning.sites_in_reach * instance.n_pairs / instance.k <= AllBalls.most_entries
    return instance.is_coupled and is_sparse(instance) and fits


def has_one_upper_limit(instance: Instance) -> bool:
    """Either the sizes or the loads have a limit, there is no other rule, and k sites can open."""
    has_both = Rule.UNEQUAL_DEMANDS | Rule.MAX_SIZE in instance.rules
    can_open = instance.k <= min(instance.most_open, instance.n_sites * instance.copies)
    return instance.is_coupled and can_open and not has_both and instance.has_only(UPPER_LIMITS)


def is_sparse_capacitated(instance: Instance) -> bool:
    return has_one_upper_limit(instance) and has_small_balls(instance)


def can_merge_clients(instance: Instance) -> bool:
    """One upper limit, the same for all clusters, with the room to move clients cell by cell."""
    if not has_one_upper_limit(instance) or instance.has(Rule.UNEQUAL_SIZES):
        return False
    size = np.inf if instance.has(Rule.UNEQUAL_DEMANDS) else instance.max_size[0]
    room = np.minimum(np.sort(instance.load.capacity)[-instance.k :], size).mean() * instance.k
    return bool(room >= tuning.room_for_cells * instance.load.demand.sum())


def is_huge_capacitated(instance: Instance) -> bool:
    """Such a problem whose balls do not fit, and that simulated annealing would blur."""
    return needs_a_sparse_bound(instance) and can_merge_clients(instance)


def has_neighbourhoods(instance: Instance) -> bool:
    """Rules, and so many clusters that a few of them are a far smaller problem than the whole."""
    has_small_clusters = instance.need.sum() <= tuning.largest_cluster * instance.k
    has_many = instance.most_open >= tuning.clusters_to_decompose and not is_small(instance)
    return has_many and has_small_clusters and not is_set_cover(instance)


def needs_neighbourhoods(instance: Instance) -> bool:
    """Such a problem, unless another search has local moves and sees every client."""
    has_local_moves = is_sparse_capacitated(instance) or is_sparse_cover(instance)
    return has_neighbourhoods(instance) and not has_local_moves


def is_dense_cloud(instance: Instance) -> bool:
    """Upper limits alone, on far more points than a fine grid has cells."""
    is_fine = instance.n_sites > tuning.dense_cloud and instance.distances.can_snap
    return is_fine and has_many_sites(instance) and not needs_a_sparse_bound(instance)


def has_points_and_caps(instance: Instance) -> bool:
    """Points in a few dimensions, without floors or groups."""
    return instance.distances.can_snap and not instance.has(Rule.FLOORS | Rule.GROUPS)


def suits_adaptive_cells(instance: Instance) -> bool:
    """One upper limit, on so many points that cells of equal width would blur a bound."""
    is_cloud = instance.n_sites > tuning.many_sites and has_points_and_caps(instance)
    return is_cloud and has_one_upper_limit(instance) and not has_small_balls(instance)


def is_crowded(instance: Instance, clusters: float = tuning.crowded) -> bool:
    """A k-th of the map holds the load of several clusters, so room sets the radius, not reach."""
    loads = np.bincount(instance.distances.client_cells(instance.k), instance.load.demand)
    room = min(instance.load.capacity.max(), instance.max_size.max() * instance.load.demand.mean())
    return bool(loads.max() > clusters * room)


def is_even_cloud(instance: Instance) -> bool:
    return is_dense_cloud(instance) and not is_crowded(instance)


def has_huge_balls(instance: Instance) -> bool:
    """Points so crowded that any ball holds many clusters, and not even a sample of balls pays."""
    is_cloud = suits_adaptive_cells(instance) and has_neighbourhoods(instance)
    return is_cloud and is_crowded(instance, tuning.overcrowded)
