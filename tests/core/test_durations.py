"""Expected values are what a person reads in each text."""

import json
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from isohyet import Duration, InputError


@pytest.mark.parametrize(
    ("text", "name", "minutes", "slides"),
    [
        ("1.5h", "90min", 90, True),
        ("1 día", "1d", 1440, False),
        ("24 HS", "24h", 1440, True),
        ("1440min", "24h", 1440, True),
        ("3 days", "3d", 4320, False),
        ("4320min", "72h", 4320, True),
        ("1.5d", "36h", 2160, True),
    ],
)
def test_a_duration_is_read_as_written(text, name, minutes, slides):
    duration = Duration(text)
    assert (duration, duration.minutes, duration.is_sliding) == (name, minutes, slides)


@pytest.mark.parametrize("text", ["", "3", "0h", "h", "3 weeks", "-1h"])
def test_other_text_is_refused(text):
    with pytest.raises(InputError, match="not a duration"):
        Duration(text)


@pytest.mark.parametrize(
    ("text", "cure"),
    [("1.440 min", "1440min"), ("1,440min", "1440min"), ("10.080 Minutos", "10080min")],
)
def test_minutes_that_may_be_thousands_are_refused(text, cure):
    with pytest.raises(InputError, match=f"two ways. Write {cure}"):
        Duration(text)


@pytest.mark.parametrize(
    ("text", "minutes"),
    [("1.44 min", 1.44), ("0.125 min", 0.125), ("1.250 h", 75), ("1.125min", 1.125)],
)
def test_other_decimals_are_decimals(text, minutes):
    assert Duration(text).minutes == minutes


def test_durations_sort_as_their_depths_do():
    names = ["5min", "60min", "120min", "1d", "24h", "3d", "72h", "10d"]
    assert sorted(map(Duration, sorted(names))) == names
    assert max(map(Duration, names)) == "10d"


@given(st.integers(1, 20_000))
def test_a_duration_survives_its_name_and_a_pickle(minutes):
    duration = Duration.of_minutes(minutes)
    for copy in Duration(json.loads(json.dumps(duration))), pickle.loads(pickle.dumps(duration)):
        assert (copy, copy.minutes, copy.is_sliding) == (duration, minutes, True)
