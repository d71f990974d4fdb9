import pytest

from mmal_core.wording import duration, listing, number, percent, signed


@pytest.mark.parametrize(
    ("value", "shown"),
    [(74.0, "74"), (1250.5, "1,250.5"), (100, "100"), (0.004166, "0.00417"), (-1e-12, "0")],
)
def test_numbers_are_short_in_any_unit(value, shown):
    assert number(value) == shown


def test_a_small_gap_does_not_read_as_none():
    assert [percent(part) for part in (0, 0.0001, 0.295, 1)] == ["0%", "<0.1%", "29.5%", "100%"]


def test_signs_durations_and_lists():
    assert [signed(value) for value in (3, -0.5, 1e-12)] == ["+3", "-0.5", "0"]
    assert [duration(s) for s in (0.001, 0.25, 12.34, 150)] == [
        *("<0.01 s", "0.25 s", "12.3 s", "2.5 min")
    ]
    assert [listing("a"), listing("abc"), listing("abcde", most=2)] == [
        *("a", "a, b and c", "a, b and 3 more")
    ]
