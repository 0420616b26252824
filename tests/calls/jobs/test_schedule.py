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


def runs(cron):
    times = [datetime.fromisoformat("2030-01-01T00:00Z")]
    for _ in range(12):
        times.append(next_run({"cron": cron}, times[-1]))
    return times


@pytest.mark.parametrize(
    ("cron", "meaning"),
    [
        ("0 5-5 * * *", "0 5 * * *"),
        ("7-7 05-5 9-9 3-3 *", "7 5 9 3 *"),
        ("0-0 0-0 * * 2-2", "0 0 * * 2"),
        ("10-10/5 5-5/2 * * *", "10 5 * * *"),
        ("0 1,5-5,7-9,20-20/3 * * *", "0 1,5,7,8,9,20 * * *"),
        ("0 0 1 MAR-mar,jun-6,9-Sep/2 *", "0 0 1 3,6,9 *"),
        ("0 0 * * Mon-MON,wed-3,5-fri/2", "0 0 * * 1,3,5"),
        ("0 0 * * sun-sun,0-sun,7-7,7-0,7-sun", "0 0 * * 0"),
        ("0 0 * * fri-fri#2", "0 0 * * 5#2"),
        ("0 0 L-L * *", "0 0 L * *"),
        # A start with a step, or a range to the last day, that holds one value.
        ("59/15 23/2 * * *", "59 23 * * *"),
        ("0 0 31-L dec/3 *", "0 0 31 12 *"),
        # These only look alike.
        ("0 0 * * 0-7", "0 0 * * *"),
        ("0 0 * * sun-7", "0 0 * * *"),
        ("0 7-0 1 * *", "0 0,7-23 1 * *"),
        ("1-11/5 * * * *", "1,6,11 * * * *"),
    ],
)
def test_a_range_with_equal_ends_is_one_value(cron, meaning):
    assert runs(cron) == runs(meaning)


@pytest.mark.parametrize(
    "cron",
    [
        *("", 5, "61 * * * *", "0 0 3 * * *", "0 0 31 2 *", "@sometimes", "@daily 1 2 3 4 5"),
        *("0 24-24 * * *", "0 5-5/0 * * *", "0 5-5-5 * * *", "0 mon-mon * * *", "0 0 30-30 2 *"),
    ],
)
def test_a_cron_that_is_wrong_or_never_comes_is_refused(cron):
    with pytest.raises(InputError, match="cron must"):
        next_run({"cron": cron}, datetime.fromisoformat("2030-01-01T00:00Z"))
