"""run and compare take a case whole, and tell whoever wanted days how to get them."""

import pytest
from small import case, unit


@pytest.mark.parametrize(("periods", "told"), [(4, False), (6, True)])
def test_more_than_two_days_in_one_piece_are_announced(cli, periods, told):
    long = case([10] * periods, unit("gas", 200, 40)).set("market.period_minutes", 720)
    long.save("long.toml")
    done = cli("run", "long.toml")
    assert done.status == 0
    assert ("--set market.periods=2," in " ".join(done.err.split())) == told


def test_compare_announces_them_unless_it_goes_day_by_day(cli):
    case([10] * 3, unit("gas", 200, 40)).set("market.period_minutes", 1440).save("long.toml")
    command = ("compare", "long.toml", "--what-if", "more: load.town.mw*=2")
    assert "to clear day by day add --days N" in cli(*command).err
    assert "as one problem" not in cli(*command, "--days", 3).err


def test_days_on_run_points_to_simulate(cli):
    done = cli("run", "utility", "--days", 1)
    assert done.status == 2
    assert "poolmarket simulate" in done.err
