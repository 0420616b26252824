"""What each objective's value is called, and which way is better."""

from siting._model.config import Config


def value_name(config: Config) -> str:
    has_costs = config.opening_cost is not None
    return {
        "longest": "radius",
        "total": "total cost" if has_costs else "total travel",
        "coverage": "coverage",
        "sites": "opening cost" if has_costs else "number of sites",
    }[config.objective]


def value_unit(config: Config) -> str | None:
    """The unit to put after a value that is a distance, or a sum of them."""
    is_distance = config.objective in ("longest", "total") and config.opening_cost is None
    return config.unit if is_distance else None


def sense(objective: str) -> int:
    """1 where a smaller value is better, and -1 where a larger one is."""
    return -1 if objective == "coverage" else 1
