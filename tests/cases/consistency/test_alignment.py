"""Series are paired by row only if their days agree, or if they share none."""

import pytest

import poolmarket as pm

LEAP = ["2024-02-27", "2024-02-28", "2024-02-29", "2024-03-01"]
NO_LEAP = ["2024-02-27", "2024-02-28", "2024-03-01", "2024-03-02"]
COMMON = ["2023-02-27", "2023-02-28", "2023-03-01", "2023-03-02"]


@pytest.fixture
def load(tmp_path):
    """A case with a load and wind farms, each from a file of these days. Values count the days."""

    def read(*series, changes=None):
        text = 'name = "c"\n[[thermal]]\nname = "G"\nmax_mw = 100\ncost = { b = 10 }\n'
        for at, days in enumerate(series):
            rows = (f"{d} {h:02}:00,{n}\n" for n, d in enumerate(days, 1) for h in range(24))
            (tmp_path / f"{at}.csv").write_text("time,MW\n" + "".join(rows))
            head = (
                f'[[wind]]\nname = "W{at}"\nmax_mw = 9\nforecast_'
                if at
                else "[[load]]\nname = 'L'\n"
            )
            text += f'{head}mw = {{ file = "{at}.csv" }}\n'
        (tmp_path / "c.toml").write_text(text)
        return pm.load(tmp_path / "c.toml", changes)

    return read


@pytest.mark.parametrize("minutes", [30, 60, 720])
@pytest.mark.parametrize(
    ("series", "words"),
    [
        ((LEAP, NO_LEAP), "1.csv (MW) lacks 2024-02-29, which 0.csv (MW) has"),
        ((NO_LEAP, LEAP), "0.csv (MW) lacks 2024-02-29, which 1.csv (MW) has"),
        ((LEAP, NO_LEAP[:3]), "1.csv (MW) lacks 2024-02-29"),
        ((COMMON, LEAP, NO_LEAP), "2.csv (MW) lacks 2024-02-29, which 1.csv (MW) has"),
        ((["2025-01-15", "2025-07-15"], ["2025-01-15", "2025-07-16"]), "lacks 2025-07-15"),
        ((LEAP[1:], NO_LEAP[:3]), "1.csv (MW) starts at 2024-02-27"),
    ],
)
def test_series_that_disagree_on_a_day_are_refused(load, series, words, minutes):
    with pytest.raises(pm.CaseError) as error:
        load(*series, changes={"market.period_minutes": minutes})
    assert words in str(error.value)


def test_a_series_that_is_set_later_must_agree_too(load, tmp_path):
    load(NO_LEAP, NO_LEAP)
    lacking = (tmp_path / "1.csv").rename(tmp_path / "lacking.csv")
    with pytest.raises(pm.CaseError, match="lacks 2024-02-29"):
        load(LEAP, LEAP).set("wind.W1.forecast_mw", {"file": str(lacking)})


def test_series_that_skip_the_same_day_are_paired(load):
    case = load(NO_LEAP, NO_LEAP)
    assert (case.periods, case.timestamps) == (96, ())


def test_a_day_that_is_not_used_does_no_harm(load):
    case = load(LEAP, NO_LEAP, changes={"market.periods": 48})
    assert case.timestamps[-1] == "2024-02-28T23:00"
    with pytest.raises(pm.CaseError, match="lacks 2024-02-29"):
        case.set("market.periods", 49)
    with pytest.raises(pm.CaseError, match="from period 49"):
        load(LEAP, NO_LEAP, changes={"market.periods": 49})


def test_typical_days_may_be_given_timestamps_of_their_own(load):
    typical = ["2025-01-15", "2025-07-15"]
    own = [f"2025-01-{day}T{hour:02}:00" for day in (15, 16) for hour in range(24)]
    assert load(typical, typical, changes={"timestamps": own}).timestamps == tuple(own)


def test_no_timestamps_pairs_them_as_they_stand(load):
    assert load(LEAP, NO_LEAP, changes={"timestamps": []}).wind[0].forecast_mw[48] == 3


@pytest.mark.parametrize("series", [(LEAP, COMMON), (COMMON, LEAP)])
def test_a_leap_day_that_shifts_two_years_is_named(load, series):
    (note,) = load(*series).source.notes
    assert "leap day 2024-02-29" in note
    assert "paired with 2023-03-01" in note


@pytest.mark.parametrize(
    "series", [(COMMON, NO_LEAP), (["2025-01-15", "2025-07-15"], ["2025-01-20", "2025-07-20"])]
)
def test_other_days_are_lined_up(load, series):
    note = load(*series).source.notes[-1]
    assert "is lined up" in note
    assert "leap" not in note
