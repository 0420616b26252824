"""Notes that depend on the question that is asked, or on its answer."""

from siting._model.config import Config
from siting._model.dataset import Dataset
from siting._model.errors import a_few, counted
from siting._model.plan import Plan


def before_solving(dataset: Dataset, config: Config) -> list[str]:
    """The notes on the data, and those on the keys that are asked of it."""
    notes = list(dataset.notes)
    n_sites = len(dataset.facilities)
    if config.needs_k and config.k and config.k > n_sites and not config.shares_sites:
        notes.append(
            f"k is more than the {counted(n_sites, 'site')} that there are to choose from. Lower "
            "k, or let several clusters share a site with colocate."
        )
    if config.gives("power") and config.objective != "longest":
        notes.append(
            f"power changes only the plan's cost, and not what the objective {config.objective} "
            "looks for. Leave out power, or raise the distances themselves to it."
        )
    return notes


def after_solving(dataset: Dataset, config: Config, plan: Plan) -> list[str]:
    value, trip = dataset.placeholder, plan.longest_trip
    if config.unreachable or value is None or trip is None or plan.radius < value:
        return []
    return [
        f"The longest trip, from {a_few([trip['client']])} to {a_few([trip['facility']])}, is set "
        f"by the length {value:.15g}, which is far above all the others. If that stands for no "
        f"way, give unreachable={value:.15g}; if it is a real length, give unreachable='inf'."
    ]
