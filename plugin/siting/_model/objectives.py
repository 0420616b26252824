"""What each objective's value is called, which way is better, and how far it is from a bound."""

import math

from siting._model.config import Config


def value_name(config: Config) -> str:
    has_costs = config.opening_cost is not None
    return {
        "longest": "radius",
        "total": "total cost" if has_costs else "total travel",
        "coverage": "coverage",
        "sites": "opening cost" if has_costs else "number of sites",
    }[config.objective]


def value_unit(config: Config, unit: str | None = None) -> str | None:
    """The unit to put after the value, where the trips are in `unit`. Costs have none."""
    if config.objective == "longest":
        return unit or config.unit
    return travel_unit(config, unit) if value_name(config) == "total travel" else None


def travel_unit(config: Config, unit: str | None = None) -> str | None:
    """The unit of a sum of importance times distance, such as `tonnes-km`."""
    unit, weight = unit or config.unit, config.weighs_by
    if not unit or weight == 1:
        return unit
    return f"{weight}-{unit}" if isinstance(weight, str) else f"weighted {unit}"


def sense(objective: str) -> int:
    """1 where a smaller value is better, and -1 where a larger one is."""
    return -1 if objective == "coverage" else 1


def gap_of(objective: str, value: float, bound: float) -> float:
    """By what fraction the larger of a value and its bound exceeds the smaller."""
    low, high = (bound, value) if sense(objective) > 0 else (value, bound)
    if high <= low:
        return 0.0
    return high / low - 1 if low > 0 else math.inf
