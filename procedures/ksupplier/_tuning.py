"""Every number that was chosen by measurement. None of them can make a plan or a bound wrong.

*Effort* is counted work, in units of about a second. The named tuples are passed to compiled loops,
which would otherwise keep an old value in their cache.
"""

from typing import NamedTuple


class Traits:
    """Where one kind of instance ends and the next begins."""

    tiny_pairs = 2_000  # Up to this many client-site pairs, the integer program runs alone.
    tiny_sites = 30  # So it does with this few sites,
    tiny_clients = 5_000  # for up to this many clients.
    small_pairs = 100_000  # Up to here it gets much of the time.
    provable_pairs = 1_000_000  # Up to here a set cover is likely to be proved.
    many_sites = 50_000  # Above this, cells of sites blur the Lagrangian bound.
    dense_cloud = 300_000  # Above this, a grid stands in for the sites in the linear bound.
    crowded = 2.5  # A k-th of the map is crowded if it holds the load of this many clusters.
    overcrowded = 10  # With this many, balls are of no use.
    small_cluster = 15  # Whole demands in clusters of up to this mean size are bin packing.
    sparse_k = 15  # From this many sites on, balls are cheaper than rows of distances,
    slow_row_seconds = 2e-4  # and so they are where the shortest row takes this long.
    sites_in_reach = 4  # A client is expected to have this many open sites within the radius.
    many_clusters = 50  # From this many on, cells are too coarse for a bound.
    clusters_to_decompose = 40  # From this many on, a few at a time are solved afresh,
    largest_cluster = 6_000  # if they have no more than this mean size.
    room_for_cells = 1.04  # Clients move in whole cells only with this much room for their load.
    most_outlier_entries = 3_000_000  # The outliers' balls must fit in a sample.


class Portfolio:
    most_stored_pairs = 21_000_000  # Up to this many distances are kept as a matrix,
    storing_seconds = 2.0  # if they take no longer than this to compute.
    shortest_step = 0.004  # The least effort of a search's first step,
    longest_first_step = 2.0  # and the most.
    step_per_client = 2e-6  # Between the two it grows with the clients,
    coupled_step_per_client = 2e-5  # and faster where a partition needs flows.
    shortest_remote_step = 0.2  # A shorter step would not pay for its journey.
    shortest_reviewed_step = 0.3  # A shorter step is not blamed for finding nothing.
    useful_spread = 0.97  # A step is useful if it leaves less than this part of the gap.
    priority_kept = 0.75  # After a useless step, a search keeps this part of its time,
    least_priority = 0.3  # down to this part.
    most_pairs_side_by_side = 10_000_000  # Larger partitions take turns, to save memory.


class Construction:
    storing_seconds = 0.1  # Distances that take longer to store wait until there is a plan.
    sample_size = 300  # The fewest clients that the greedy is run on,
    sample_seconds = 1.0  # unless their distances take longer than this.
    effort = 1.0  # For the partition of the first sites.
    many_sites = 50  # From this many on, the first sites come from bisection.
    most_pairs_at_once = 10_000_000  # With more clients times sites, so does the first plan.
    overload = 2.5  # If a site would get this many times its room, the sites follow the load.
    dispersion_seconds = 2.0  # The longest that the dispersion bound's traversal may take.
    dispersion_doublings = 12  # How often its balls double before they hold everything.
    core_clients = 12  # The most far members that decide where a cluster's center is.


class Fpt:
    greedy_passes = 100  # The greedy on all clients reads the distances about this often.
    steps_before_bounds = 40  # A list that takes longer is helped by bounds on the whole problem.
    room_to_prove = 1.05  # They aim this far above the bound that proves the factor.


class Points:
    few_cells = 1_600  # Up to this many cells are cut afresh each time.
    most_cells = 16_500  # More come from one cut into this many, which is kept.
    grid_tries = 4  # To find the width of a grid with a given number of cells.
    fewest_sites_for_a_tree = 24  # With more sites, a k-d tree finds the nearest.
    fewest_pairs_for_a_tree = 200_000  # With more pairs, it also finds those within a radius,
    largest_share_for_a_tree = 0.05  # if they are at most this share of all,
    most_axes_for_a_tree = 5  # and the points have no more coordinates than this.


class Network:
    fewest_nodes_to_compile = 10_000  # Smaller networks are searched by scipy.


class Partition:
    widenings = (1.0, 1.25, 1.6, 2.0, 3.0, 5.0)  # Radii tried first, as multiples of the floor.
    most_whole_arcs = 1_500  # With more, whole demands are first tried in bundles.
    bundle_ratio = 0.7  # Each bundle has about this part of the load of the one before,
    smallest_bundle = 1e-3  # down to this part of the load of its type.
    most_singled_out = 200  # The heaviest clients stay single, as they may be outliers.
    most_options_for_every_digit = 1_000_000  # With more, the bisection stops early.
    most_options = 20_000_000  # A radius with more stays undecided,
    most_options_per_seat = 32  # unless they are no more than this for each seat.
    batch = 4_000_000  # Work that can take the options in turn holds this many at a time,
    batch_per_seat = 4  # or this many for each seat.


class TieBreak:
    effort = 5.0
    hasty_effort = 0.1  # When the caller wants only a first plan.
    flow_arcs = 300_000  # The largest flow that is solved in one piece,
    program_arcs = 1_500  # and the largest integer program.
    seconds_per_client = 5e-6  # The search ends this much early, to leave time for it.
    closing_passes = 4  # The last shifts and the recount read the open sites' balls this often,
    closing_overlap = 3  # and in a good plan a client is in about this many of them.
    closing_per_client = 8e-7  # They also take this many seconds for each client.
    most_interpreted_shifts = 3_000  # Fewer possible shifts are not worth loading numba for.
    overtime = 1.04  # It may run to this multiple of the time limit,
    grace_seconds = 0.4  # and this much more. The limit is promised to 10% and a second.
    least_seconds = 0.1  # It gets this long even if the time is already up.


class Opening:
    most_groups = 16  # Only the scarcest groups are counted.
    sizes_tried = 2_000  # How far to look for the smallest cluster that meets the shares.


class SetCover:
    clients_per_site_for_all = 40  # With clusters up to this mean size, all clients are the sample.
    most_kept_distances = 25_000_000  # Of the sample's distances, this many are kept,
    block_distances = 1 << 18  # in blocks of this many.
    longest_stride = 0.05  # The most by which one try lowers the radius,
    shortest_stride = 2e-3  # and the least before it tries every distance in turn.
    patient_effort = 0.15  # The least that an attempt at a proof gets.
    opening_test_seconds = 0.03  # For testing the neighbours of a site that cannot open.
    steps_per_effort = 6e8  # The speed of the swaps.
    slice_effort = 0.03  # Between two looks at the clock.


class SparseCover:
    most_entries = 30_000_000  # The balls of one sample hold about this many sites at most.
    share_dropped = 0.3  # A full sample drops this part of its clients.
    batch_entries = 1_000_000  # Balls are found this many entries at a time.
    horizon = 1.06  # They reach this multiple of the radius, so that it can rise a little.
    shortest_remote_step = 4.0  # A remote worker must first find the balls again.
    most_spare_copies = 2  # Each has a sample of its own, which may take 400 MB.
    longest_stride = 0.02  # The most by which the aim moves at once.
    first_patience = 0.05  # The effort of the swaps before the aim is raised,
    patience_growth = 1.2  # and its growth each time.


class LinearCover:
    rounds_per_restart = 200
    most_restarts = 10  # For one sample.
    primal_weight = 1.0  # The length of the primal steps against that of the dual ones.
    tolerance = 2e-3  # The relative gap at which a linear program counts as solved.
    least_opening = 0.01  # Sites that are less open than this are left out of the separation.
    covered_enough = 0.9  # Clients that are less covered than this may join the sample,
    cells_per_site = 4  # one from each of this many cells for each site.
    rim = 0.15  # The outer part of a ball. Clients there go first among equals.
    most_idle_rounds = 12  # A row without a multiplier leaves the sample after this many rounds.
    radius_exponent = 0.5  # The radius grows with the sites needed to this power,
    margin = 2e-3  # less this part. A round that gains less is a failure.
    most_failures = 4  # After this many in a row, branch and bound takes over,
    first_proof_effort = 0.3  # with this effort at first.


class SnappedCover:
    clients = 120_000  # Of very many points, this many stand in for the clients,
    sites = (8_000, 240_000)  # and this many for the sites, on one grid after the other.
    least_gain = 0.06  # A grid is left once a proof gains less than this part of its slack.
    lost_by_refining = 0.2  # The next starts this part of that slack lower,
    most_idle_rounds = 3  # without the rows that have had no multiplier for this many rounds.


class Subgradient(NamedTuple):
    most_rounds: int = 600
    patience: int = 12  # Rounds without a better bound before the step is halved.


class Annealing:
    hottest = 0.05  # A cooling starts between this part of the mean cluster size
    mildest = 3e-4  # and this part,
    cooling_ratio = 25  # and the temperature then falls by this factor
    cooling_effort = 0.5  # over this much effort.
    quench = 0.1  # The part of that effort for a quick try after a success.
    longest_stride = 0.2  # The most by which such a try lowers the radius,
    shortest_stride = 2e-3  # and the least.
    steps_to_wait = 2  # Where neighbourhoods improve the plan first.
    branching_share = 0.25  # Of the remote workers, which each search a branch of the list.
    branching_clients = 5_000  # The hardest client is sought among this many.
    steps_per_effort = 4e8  # The speed of the moves.
    slice_effort = 0.1  # Between two looks at the clock.


class SiteMoves(NamedTuple):
    jump_chance: float = 0.1  # That a site moves anywhere, and not to a neighbour.
    penalty_growth: float = 0.1  # For a cell out of reach, each move, in temperatures.
    warm_up_turns: int = 50  # That growth sets in over this many moves.
    most_sweeps: int = 60  # Of coordinate descent, to measure one move.
    overshoot: float = 1.5  # Its over-relaxation factor.


class Aggregation:
    coarse_cells = 3_000  # Cells of clients while the arrangement is sought,
    coarse_sites = 3_000  # and candidate sites.
    fine_cells = 16_000  # Cells of clients while the sites are placed.
    most_refined_sites = 500  # With more, their candidates make too many pairs with those cells.
    neighbours = 150  # The candidates that a site can reach in one short move.
    most_pairs = 16_000_000  # The most distances that an aggregation holds,
    most_seconds = 5.0  # and the longest that they may take.


class Neighbourhoods:
    fewest_clusters = 8  # A neighbourhood has from this many clusters
    most_clusters = 24  # to this many,
    most_seats = 12_000  # if they hold no more clients than this.
    longest_chance = 0.3  # That it lies around the longest trip, however often that has failed.
    urgency_kept = 0.97  # Otherwise each failure makes a trip count for this part of its length.
    donor_chance = 0.4  # That half of the clusters lie elsewhere,
    tournament = 4  # around the one with the shortest trips of this many draws.
    horizon = 4.0  # Clusters count as near up to this multiple of the radius,
    outlier_reach = 1.5  # and outliers up to this one.
    patience = 4  # Clusters are lent again once each search has had this many turns.
    most_sites = 300  # The candidates of one neighbourhood,
    most_pairs = 1_500_000  # unless they make more pairs with its clients than this.
    fewest_sites_per_cluster = 9
    lead = 0.3  # It aims at most this part below the plan's radius,
    least_lead = 0.03  # or this part below its own.
    first_stride = 0.06  # The part by which the first try lowers its radius,
    shortest_stride = 2e-3  # and the least for the first try of a later one.
    stride_kept = 0.2  # After a failure.
    hottest = 0.02  # A cooling starts between this part of the mean cluster size
    mildest = 2e-3  # and this part.
    effort = 0.04  # For the annealing of one neighbourhood,
    remote_effort = 0.08  # and on a remote worker, where it must pay for its journey.
    cooling_share = 0.3  # The part of that for one cooling.
    partition_effort = 0.1
    effort_per_pair = 2e-8  # The cost of setting one up.


class BinPacking:
    hottest = 0.14  # A cooling starts at this part of the mean demand,
    coldest = 0.035  # ends at this part,
    cooling_effort = 1.0  # and takes this much effort.
    steps_per_effort = 2.5e7  # The speed of the moves.
    slice_effort = 0.02  # Between two looks at the clock.


class ClientMoves(NamedTuple):
    swap_chance: float = 0.6  # That a client who joins a cluster pushes a member out.
    relocation_chance: float = 0.15  # That a cluster moves to a closed site that was drawn.
    jump_chance: float = 0.2  # That this is any cluster, and not the client's own.
    penalty_turns: int = 2_000  # Moves between two updates of the penalties,
    penalty_growth: float = 0.1  # which then grow by this many temperatures
    penalty_kept: float = 0.998  # and fade by this factor.


class AllBalls:
    most_entries = 25_000_000  # The balls of all sites are not found if they would hold more,
    sites_to_estimate = 24  # by an estimate from this many.
    horizon = 1.05  # They reach this multiple of the radius, so that it can rise a little.


class AugmentedLagrangian:
    units_per_cluster = 50  # The penalty counts a cluster's mean load as this many units.
    neighbours = 32  # The sites that one short move can reach.
    most_options = 32  # The open sites that are listed for one client.
    first_aim = 0.25  # How far from the bound to the best radius the first aim is.
    largest_rise = 1.2  # The most by which an aim that is not reached rises.
    first_stride = 0.04  # By this part a later aim is below the best radius.
    easy_effort = 0.03  # An aim that takes less than this lengthens the stride,
    longest_stride = 0.15  # up to this.
    shortest_stride = 1e-3  # An aim this close to the bound is not worth lowering.
    patience_per_client = 6e-5  # The effort before the first aim is given up,
    first_patience = 0.8  # though at most this,
    patience_growth = 1.3  # and its growth each time.
    aggregate_entries = 10_000_000  # The size of all balls after aggregation,
    sites_in_reach = 8  # if a client has this many open sites within the radius.
    aggregate_seconds = 4.0  # On a network, the longest that finding them may take.
    heaviest_cell = 0.02  # As a part of a cluster's mean load.
    least_radius_of_cells = 0.8  # As a part of the bound. Cells can have a radius below it.
    steps_per_effort = 6e8  # The speed of the moves.
    slice_effort = 0.03  # Between two looks at the clock.


class RelocationMoves(NamedTuple):
    temperature: float = 0.6  # In squared units of overload.
    moves_per_sweep: float = 2.0  # For each site, before all clients choose again.
    jump_chance: float = 0.1  # That a site moves anywhere, and not to a neighbour.
    tournament: int = 3  # Which site jumps, and where to, is the best of this many more draws.
    least_weight: float = 2.0  # What a client out of reach costs at first.
    weight_growth: float = 2.0  # That grows by this at each sweep,
    weight_kept: float = 0.9995  # and fades by this factor.
    multiplier_step: float = 0.06  # At each sweep, this part of the overload joins the multiplier,
    multiplier_kept: float = 0.999  # which fades by this factor.
    margin: float = 0.3  # The multipliers aim this many units below the limit.


class IntegerProgram:
    tiny_effort = 2.0  # What it may spend alone on a tiny instance.
    # How far from the bound to the radius to ask, and the part of the effort that goes there.
    probes = ((0.5, 0.25), (1.0, 0.75))
    arcs_at_once = 6_000  # The largest program that is tried at all,
    arcs_per_effort = 5_000  # and how that grows with the effort.
    options_per_arc = 30  # The most that merging clients into types is expected to save.


class Lagrangian:
    cells = 5_500  # Of clients, and about as many of sites,
    cell_seconds = 6.0  # unless their distances take longer than this.
    rounds_per_pass = 10  # Only a pass's first round sees every site, and can prove anything.
    core_sites = 400  # The other rounds see about this many.
    coarsest_use = 0.1  # Sites that are used less are sampled, and never at a coarser step.
    first_sparse_probe = 0.1  # How far from the bound to the radius exact balls are first tried.
    rate = 7.0  # The length of a step, over the smoothing.
    momentum = 0.88  # The part of the last direction that is kept.
    noise_memory = 0.97  # The same for the variance of each subgradient.
    average_memory = 0.98  # And for the average of the multipliers.
    least_multiplier = 1e-3  # As a part of the mean, so that each can recover.
    size_step = 0.06  # Under shares, how far from the last best size another is tried.
    first_smoothing = 0.02  # As a part of a cluster's mean value. It falls with each failure,
    last_smoothing = 0.002  # down to this.
    patience = 1.5  # Rounds without progress before a radius is given up, times the smoothing.


class AdaptiveCells:
    first_cells = 110  # Of clients, times the root of k,
    most_first_cells = 3_000  # and at most this.
    sites_per_cell = 8  # The sites start with this many times the cells.
    grains = 60_000  # The parts of the cells of clients, in all.
    crowding = 0.3  # A grain's width falls with its size to this power.
    rounds_per_cut = 200  # After this many rounds,
    client_growth = 1.2  # the cells of clients grow by this factor,
    site_growth = 1.4  # and those of sites by this one,
    most_entries = 3_000_000  # unless more pairs of them are within reach.
    most_refinements = 12
    patience = 80  # Until then, the rounds without progress before a radius is given up.
    first_smoothing = 0.01  # As for `Lagrangian`,
    smoothing_kept = 0.75  # but each refinement also lowers it to this part.
    fractions = (0.08, 0.25)  # How far from the bound to the radius the next try then is.


class Resumable:
    shortest_step = 0.002  # The effort of the first steps.
    step_growth = 0.15  # Later ones take this part of all effort so far,
    longest_step = 0.25  # up to this.
    remote_step = 0.5


class FirstPlan:
    first_sites = 20  # Where sites have a cost, the first plan opens this many,
    growth_of_first_sites = 1.25  # and this many times as many until enough clients are in reach.
    spare_sites = (1.2, 2.0)  # Under rules, these multiples of the likely need are tried,
    share_for_a_guess = 0.4  # each with this part of the time that is left,
    guess_seconds = 10.0  # and for this long at most.
    room_above_floors = 1.3  # The guess takes the least size to be this many times as large.
    effort = 0.5  # After this, the searches for the radius are asked for a plan.


class FewestSites:
    relaxation_effort_per_line = 3e-5  # After this, for each client and site, sites are counted,
    most_relaxation_effort = 10.0  # or after this at the latest,
    most_relaxation_seconds = 3.0  # or at once if its pairs take longer than this to find,
    quickly_counted_pairs = 1_000_000  # or there are no more than this in all.
    share_for_a_leap = 0.2  # Of the time that is left, to drop several sites at once.


class Ties:
    share_of_the_time = 0.05  # Of the time limit, where the objective leaves the trips open.
    least_patience = 0.08  # Ties are given up after this effort without a gain,
    patience_per_pair = 4e-7  # and this much more for each pair.
    patience_with_rules = 5  # Rules make that this many times as long.
    patience_for_a_proof = 1.0  # This is added where a proof is likely,
    provable_sites = 100  # which is up to this many sites.
    most_patience = 3.0  # However they gain, they end after this multiple of all that.
    recentring_effort = 2.0  # For the ties of a problem whose clients would be merged.


class RadiusBisection:
    probes = (0.5, 0.5, 0.8, 1.0, 0.25)  # Radii, as parts of the way from the bound to the plan.
    first_effort = 0.2  # For each radius.
    growth = 1.5  # It grows by this factor whenever one stays undecided.


class Arcs:
    most_pairs = 20_000_000  # That are kept.
    most_seconds = 20.0  # That finding them may take.
    clusters_in_reach = 4  # A client keeps the sites of about this many clusters,
    fewest_sites = 60  # and this many more.
    fewest_clusters_in_reach = 2.5  # With room for fewer, the clients are merged.
    guessed_sites = 100  # Where sites have a cost, no more than this many are expected to open.
    probed_sites = (8, 400)  # Their balls show how many pairs are within `max_distance`.
    sampled_in_reach = 12  # A horizon is estimated from this many sites inside it.
    uneven_reach = 2  # The largest horizon holds about this many times the sites of a usual one.
    slow_quantile = 0.5  # Where a search costs what it reaches, no horizon is above this quantile.
    cells = 4_000  # Merged clients make at least this many rows,
    cells_per_cluster = 10  # and this many for each cluster,
    fewest_cells = 500  # unless their distances take too long.


class Enumeration:
    most_sites = 60
    most_reads = 60_000_000  # Of distances, over all choices.
    reads_to_sort = 4  # With redundancy, each counts this many times.


class Interchange:
    first_sweeps = 10  # Of the first run of annealing.
    growth = 1.15  # Each run is this much longer than the last,
    most_sweeps = 1_500  # up to this.
    descent_sweeps = 4  # Before and after a run, at no temperature.
    heat_range = (0.05, 1.0)  # At first, this many moves for each site are within the temperature.
    cooling = 0.05  # The last temperature, as a part of the first.
    share_fresh = 0.3  # Of the runs, which start from the relaxation and not from the incumbent.
    fewest_columns = 30  # A core has this many columns,
    columns_per_site = (2.0, 20.0)  # and this many for each open site,
    most_core_entries = 2_000_000  # within this many pairs.
    least_openness = 0.02  # A column that the relaxation opens this far is in every core.
    near_the_bound = 1.2  # Within this factor, each run tries to do with one site fewer.
    spares_in_reach = 4  # A client keeps the sites nearer than this many spare open ones.
    beyond_horizon = 1.5  # A trip that is left out is guessed to be this multiple of the horizon.
    unserved_clusters = 2.0  # An unserved client costs at least this many clusters.
    share_unpriced = 0.15  # Of the runs, which serve everyone that they can.
    price_range = (0.8, 1.4)  # The others vary the price of an outlier by such a factor.
    work_per_piece = 10_000_000  # Between two looks at the clock.
    effort_per_work = 4.5e-9
    effort_per_piece = 1e-4
    effort_per_core = 1.5e-3
    effort_per_core_entry = 3e-8


class Recentring:
    promising = 1.01  # Only a plan within this factor of the best is worth it.
    least_gain = 1e-5  # A round that gains a smaller part is the last.
    sites_tried = 24  # For each cluster in each round,
    seconds = 0.1  # unless their distances take longer than this.
    reach = 0.4  # They lie within this part of the cluster's radius.


class Volume(NamedTuple):
    first_step: float = 0.5  # As a part of the way to the target.
    growth: float = 1.1  # Of the step, after a gain in the direction that was taken.
    shrinkage: float = 0.66  # Of the step,
    patience: int = 20  # after this many steps without a gain.
    least_step: float = 1e-4  # With a smaller one the ascent has converged.
    least_weight: float = 0.02  # Of a new subgradient in the direction.
    most_weight: float = 0.2
    nearest_aim: float = 1e-3  # A step aims at least this part above the bound,
    farthest_aim: float = 0.2  # and at most this.


class LagrangianSum:
    root = Volume(first_step=0.1, patience=12)
    small_root = Volume(patience=6, least_step=3e-3)  # A tree is sooner done than the last digits
    small_rows = 1_000  # with up to this many rows,
    small_choice = 25  # and this many sites to choose.
    node = Volume(patience=5, least_step=2e-2, least_weight=0.05, most_weight=0.3)
    node_iterations = 60  # The most, at one node of the tree.
    whole_enough = 0.2  # A node whose sites are all this near to open or closed is tried as a plan.
    most_kept_multipliers = 20_000_000  # In all waiting nodes.
    least_scale = 0.02  # Of a multiplier, as a part of the mean.
    sampled_pairs = 1_000_000  # From which the first multipliers are estimated.
    root_headroom = 1.4  # Pairs are kept that earn at up to this multiple of the multipliers,
    tree_headroom = 1.45  # and this in the tree.
    share_capped = 0.002  # They are chosen afresh when this part of the rows has reached that.
    most_pairs_without_a_core = 1_000_000  # With more, the ascent is on a core of the columns:
    core_columns = 150  # this many,
    core_per_site = 8  # and this many for each open site.
    least_openness = 0.002  # A column that has been chosen this often stays in it.
    core_per_pricing = 3  # The effort on the core, for each unit on pricing all columns.
    core_error = 0.1  # If the core misses this part of the gap,
    step_after_pricing = 0.02  # the step is set back to this.
    largest_multiplier = 1e9  # As a multiple of the sum of the usual ones,
    largest_merged_multiplier = 100  # and of its own usual size if the clients are merged.
    piece = 0.05  # The effort between two looks at the incumbent,
    iterations_at_once = (30, 100)  # within this range of iterations.
    effort_per_entry = 8e-10
    with_rules = 5  # An entry takes this many times as long.
    effort_per_line = 4e-8
    effort_per_node = 2e-4
    idle_effort = 0.05  # Between two looks for a better plan, once the ascent has converged.
    effort_per_filtered = 1.2e-8


class MergedBound:
    first_cells = 4_000
    growth = 5  # Of the cells, from one bound to the next.
    sites_per_cell = 2.5  # Stand-ins for the sites.
    tiles = 1_000  # Of cells, each of which is measured against the sites near it.
    effort_per_client = 1e-6


class Penalties(NamedTuple):
    rise: float = 1.15  # Of a rate, in each sweep while its limit is broken.
    fall: float = 0.97  # While it holds,
    falling_until: float = 0.8  # in this first part of the run.
    extra_sweeps: int = 60  # The most that are added to reach a legal state.


class Regions:
    penalties = Penalties()
    most_clusters = 20  # In one region,
    most_seats = 4_000  # or fewer if they would hold more than this many seats.
    fewest_seats = 50  # A region takes as many unserved seats as it has served, and this many more,
    unreached_seats = 5  # and this many that none of its sites reaches.
    fewest_columns = 40  # The sites that its clusters may move to,
    most_columns = 200
    most_costs = 400_000  # within this many pairs.
    share_any_column = 0.1  # How often those may lie anywhere.
    share_of_kicks = 0.5  # How often a cluster is first moved, opened or closed.
    share_opened = 0.4  # Of those, which open one more where that has a cost.
    heat_range = (0.05, 0.4)  # The first temperature, as a part of a usual trip's cost.
    small_cluster = 10  # It is lower for clusters with more seats than this.
    cooling = 0.15  # The last temperature, as a part of the first.
    sweeps_range = (80, 500)
    first_rate = 0.5  # The first penalty for one seat too many, in usual trips.
    unserved_trips = 4  # An unserved seat costs this many longest trips.
    patience = 20  # A descent ends after this many regions without a gain, and one for each site.
    interchange_sweeps = 20  # For the sites of a fresh start.
    large_cluster = 50  # With more seats than this in the mean, a flow assigns them
    share_of_flows = 0.3  # for this part of the best plans.
    flow_effort = 5.0  # Any finite effort keeps its options within their limit.
    search_per_offer = 10  # The effort on regions, for each unit on making plans of them.
    effort_per_region = 2e-3
    effort_per_entry = 8e-9
    effort_per_work = 3e-9
    effort_per_seat = 2e-7
    flow_effort_per_seat = 1e-5


class SumProgram:
    tiny_pairs = 1_500  # With up to this many legal pairs, it goes first.
    most_pairs_to_count = 20_000  # A problem with more pairs in all is not tiny.
    first_effort = 0.3
    growth = 2.0
    small_pairs = 30_000  # Up to this many, it gets a full share of the time.
    arcs_at_once = 5_000  # It is tried on this many pairs,
    arcs_per_effort = 10_000  # and on this many more for each unit of effort.
