"""Cron expressions."""

from datetime import datetime

import pytest

from siting import InputError
from siting._calls.jobs.schedule import next_run

OSLO = {"timezone": "Europe/Oslo"}


@pytest.mark.parametrize(
    ("job", "now", "expected"),
    [
        ({"cron": "0 3 * * *"}, "2030-01-10T03:00Z", "2030-01-11T03:00Z"),
        ({"cron": "@hourly"}, "2030-01-10T03:00:01Z", "2030-01-10T04:00Z"),
        ({"cron": "0 3 * * *", **OSLO}, "2030-01-10T12:00Z", "2030-01-11T02:00Z"),
        # Summer time begins, and ends, on these nights.
        ({"cron": "0 3 * * *", **OSLO}, "2030-03-30T12:00Z", "2030-03-31T01:00Z"),
        ({"cron": "0 3 * * *", **OSLO}, "2030-10-26T12:00Z", "2030-10-27T02:00Z"),
        # The hour that comes twice has one run, and the one that is skipped has one too.
        ({"cron": "30 2 * * *", **OSLO}, "2027-10-30T12:00Z", "2027-10-31T00:30Z"),
        ({"cron": "30 2 * * *", **OSLO}, "2027-10-31T00:31Z", "2027-11-01T01:30Z"),
        ({"cron": "30 2 * * *", **OSLO}, "2027-10-31T01:10Z", "2027-11-01T01:30Z"),
        ({"cron": "30 2 * * *", **OSLO}, "2027-03-27T12:00Z", "2027-03-28T01:30Z"),
        ({"cron": "30 2 * * *", **OSLO}, "2027-03-28T01:31Z", "2027-03-29T00:30Z"),
        ({"cron": "30 * * * *", **OSLO}, "2027-10-31T00:31Z", "2027-10-31T01:30Z"),
    ],
)
def test_the_next_run(job, now, expected):
    assert next_run(job, datetime.fromisoformat(now)) == datetime.fromisoformat(expected)


@pytest.mark.parametrize("cron", ["", 5, "61 * * * *", "0 0 3 * * *", "0 0 31 2 *", "@sometimes"])
def test_a_cron_that_is_wrong_or_never_comes_is_refused(cron):
    with pytest.raises(InputError, match="cron must"):
        next_run({"cron": cron}, datetime.fromisoformat("2030-01-01T00:00Z"))
