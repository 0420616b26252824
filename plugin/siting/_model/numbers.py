"""Numbers as they are written for people."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal

_MOST_DIGITS = 15
_BYTE_UNITS = ("bytes", "KiB", "MiB", "GiB", "TiB")
_ROUNDING = {-1: ROUND_FLOOR, 0: ROUND_HALF_UP, 1: ROUND_CEILING}


def readable(
    number: float, unit: str | None = None, *, beside: float | None = None, towards: int = 0
) -> str:
    """With the digits that a reader cares for: 0.01234, 1.235, 123.46 and 1,234,568.

    Args:
        beside: A number that it is set against. It gets the digits that tell the two apart.
        towards: -1 rounds down and 1 up, so that a bound holds as it is printed.
    """
    if not math.isfinite(number):
        return f"{number} {unit}" if unit else str(number)
    digits = 5 if 100 <= abs(number) < 1000 else 4
    while digits < _MOST_DIGITS and _is_confused(number, beside, digits, towards):
        digits += 1
    shown = _rounded(number, digits, towards)
    if shown and not 1e-4 <= abs(shown) < 1e15:
        text = f"{float(shown):.{digits}g}"
    else:
        text = f"{shown.normalize():,f}"
    return f"{text} {unit}" if unit else text


def percent(share: float, *, beside: float | None = None) -> str:
    """A share, which reads 100% or 0% only when it is that. `beside` is as for `readable`."""
    shown = min(max(share, 0.001), 0.999) if 0 < share < 1 else share
    text = f"{round(100 * shown, 1):g}%"
    if beside is None or beside == share or text != percent(beside):
        return text
    return readable(100 * share, beside=100 * beside) + "%"


def fine_percent(fraction: float) -> str:
    """To three digits, for a tolerance, which may be far below the 0.1% that `percent` shows."""
    return readable(float(f"{100 * fraction:.3g}")) + "%"


def in_bytes(count: float, digits: int = 6) -> str:
    """An amount of memory, such as `1.5 GiB`, with at most so many digits."""
    power = sum(count >= 1024**power for power in range(1, len(_BYTE_UNITS)))
    return f"{float(f'{count / 1024**power:.{digits}g}'):,.15g} {_BYTE_UNITS[power]}"


def finite(number: float | None) -> float | None:
    """None for infinity and NaN, which JSON cannot hold."""
    return float(number) if number is not None and math.isfinite(number) else None


def _rounded(number: float, digits: int, towards: int) -> Decimal:
    """To so many significant digits, but never to tens or more, short of the astronomical."""
    exact = Decimal(f"{number + 0.0:.{_MOST_DIGITS}g}")  # Adding 0 drops the sign of -0.
    last = exact.adjusted() + 1 - digits
    step = Decimal(1).scaleb(min(last, 0) if abs(number) < 1e15 else last)
    return exact.quantize(step, _ROUNDING[towards])


def _is_confused(number: float, other: float | None, digits: int, towards: int) -> bool:
    """Whether at these digits it would read the same as the other, or on its wrong side."""
    if other is None or other == number or not math.isfinite(other):
        return False
    shown = _rounded(number, digits, towards)
    is_on_its_side = (float(shown) - other) * (number - other) > 0
    return not is_on_its_side or shown == _rounded(other, digits, 0)
