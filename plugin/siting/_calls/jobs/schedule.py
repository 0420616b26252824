"""When a recurring job runs next."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from croniter import croniter

from siting._model.errors import InputError, a_few, did_you_mean


def next_run(properties: Mapping[str, Any], now: datetime) -> datetime | None:
    """The first time after `now` that the job's `cron` names, or None if it does not recur."""
    cron = properties.get("cron")
    if cron is None:
        return None
    local = now.astimezone(_zone(properties["timezone"]) if "timezone" in properties else UTC)
    # Schedulers disagree on what a sixth field is, so none is taken.
    if isinstance(cron, str) and (len(cron.split()) == 5 or cron.startswith("@")):
        try:
            return croniter(cron, local).get_next(datetime).astimezone(UTC)
        except ValueError:
            pass
    raise InputError(
        f"cron must name a time that comes, in five fields (minute, hour, day, month, weekday) "
        f"such as '0 3 * * *', or as '@daily' and the like; not {a_few([cron])}."
    )


def _zone(name: object) -> ZoneInfo:
    known = available_timezones()  # ZoneInfo would take the name for the path of a file
    if not isinstance(name, str) or name not in known:
        raise InputError(
            f"timezone must be a name such as 'Europe/Oslo', not {a_few([name])}."
            + did_you_mean(name, known)
        )
    return ZoneInfo(name)
