"""When a recurring job runs next."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from croniter import croniter

from siting._model.errors import InputError, a_few, did_you_mean

_RANGE = re.compile(r"(?<![^\s,])(\w+)-(\w+)(?:/0*[1-9]\d*)?(?![^\s,#])")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAYS = ("sun", "mon", "tue", "wed", "thu", "fri", "sat")


def next_run(properties: Mapping[str, Any], now: datetime) -> datetime | None:
    """The first time after `now` that the job's `cron` names, or None if it does not recur."""
    cron = properties.get("cron")
    if cron is None:
        return None
    local = now.astimezone(_zone(properties["timezone"]) if "timezone" in properties else UTC)
    # Schedulers disagree on what a sixth field is, so none is taken.
    if isinstance(cron, str) and (len(cron.split()) == 5 or cron.startswith("@")):
        try:
            return _next_time(_without_equal_ranges(cron), local)
        except ValueError:
            pass
    raise InputError(
        f"cron must name a time that comes, in five fields (minute, hour, day, month, weekday) "
        f"such as '0 3 * * *', or as '@daily' and the like; not {a_few([cron])}."
    )


def _without_equal_ranges(cron: str) -> str:
    """To cron `5-5` is 5, but croniter would take it for the whole field."""
    names_by_field = [(), (), (), ("", *_MONTHS), _WEEKDAYS]
    return " ".join(map(_field_without_equal_ranges, cron.lower().split(), names_by_field))


def _field_without_equal_ranges(field: str, names: tuple[str, ...]) -> str:
    def value(word: str) -> int | str:
        return names.index(word) if word in names else int(word) if word.isdecimal() else word

    def narrowed(span: re.Match[str]) -> str:
        first, last = value(span[1]), value(span[2])
        # Sunday is both 0 and 7, so 0-7 is the whole week, and 7-0 is one day.
        is_sunday = names == _WEEKDAYS and (first, last) == (7, 0)
        return span[1] if first == last or is_sunday else span[0]

    return _RANGE.sub(narrowed, field)


def _next_time(cron: str, now: datetime) -> datetime:
    """A time of day comes once a day, also when the clocks change. A job for every hour runs on."""
    if croniter.expand(cron)[0][1] == ["*"]:
        return croniter(cron, now).get_next(datetime).astimezone(UTC)
    on_the_clock = croniter(cron, now.replace(tzinfo=None))
    while True:
        # This takes the first of two equal times, and moves a skipped one on by the hour.
        due = on_the_clock.get_next(datetime).replace(tzinfo=now.tzinfo, fold=0).astimezone(UTC)
        if due > now:
            return due


def _zone(name: object) -> ZoneInfo:
    known = available_timezones()  # ZoneInfo would take the name for the path of a file
    if not isinstance(name, str) or name not in known:
        raise InputError(
            f"timezone must be a name such as 'Europe/Oslo', not {a_few([name])}."
            + did_you_mean(name, known)
        )
    return ZoneInfo(name)
