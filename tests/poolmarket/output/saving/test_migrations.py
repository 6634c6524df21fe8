import gzip
import json
import shutil

import pytest
from places import SAVED

import poolmarket as pm


def test_format_1_keeps_every_figure():
    saved = json.loads((SAVED / "format-1" / "result.json").read_text())
    wrapping = ("format", "versions", "files", "digest", "settings", "case_data")
    figures = {key: value for key, value in saved.items() if key not in wrapping}
    figures["payments"]["town"]["total"] = 21_100
    figures["payments"]["town"] |= {"contracts": 0, "redispatch": 0}
    figures["ledger"] |= {"contracts": 0, "carbon": 0, "redispatch": 0}
    for row in figures["settlement"].values():
        row |= {"contracts": 0, "carbon_cost": 0, "redispatch": 0}
    opened = pm.load_result(SAVED / "format-1").to_dict()
    assert {key: opened[key] for key in figures} == figures


@pytest.mark.parametrize("name", ["three-bus", "scarf", "ten-unit-pool"])
def test_format_1_gains_the_transfers_that_its_tables_sum(name, tmp_path):
    result = pm.run(name, gap=0.01)
    result.save(tmp_path)
    saved = json.loads((tmp_path / "result.json").read_text())
    del saved["transfers"]
    (tmp_path / "result.json").write_text(json.dumps(saved | {"format": 1}))
    assert pm.load_result(tmp_path).transfers.equals(result.transfers)


def test_a_migrated_result_is_saved_in_the_present_format(tmp_path):
    old = pm.load_result(SAVED / "format-1")
    old.save(tmp_path)
    assert json.loads((tmp_path / "result.json").read_text())["format"] == 3
    assert pm.load_result(tmp_path).to_dict() == old.to_dict()
    assert old.transfers.query("payer == 'town'")["amount"].sum() == 21_100


# The samples of format 2 have two periods of 12 hours. A mill that is worth 30 takes 10 MW in the
# first, and 10 MW are shed at 100 in the second. Coal makes 40 and 100 MW at 10.
STUDIES = SAVED / "studies-2"
MILL_DAY = 12 * (30 * 10 - 100 * 10 - 10 * 140)


def test_an_older_comparison_gains_its_welfare_and_keeps_its_ranges(tmp_path):
    runs = pm.load_result(STUDIES / "compare")
    assert runs["base"].welfare["total"] == MILL_DAY
    assert runs["base"].welfare["operator"] == 12 * 10 * 0.5 * (1.5 - 0.5) * 10
    assert runs["without cape"].welfare["total"] == 12 * (30 * 10 - 100 * 30 - 10 * 160)
    assert runs["base"].transfers.equals(pm.run(runs["base"].case).transfers)
    runs.report(tmp_path / "page.html")
    runs.save(tmp_path / "book.xlsx")
    runs.save(tmp_path / "again")
    assert pm.load_result(tmp_path / "again").to_dict() == runs.to_dict()


def test_an_older_simulation_gains_its_welfare_and_its_days_still_open_when_saved_anew(tmp_path):
    pm.load_result(STUDIES / "simulate").save(tmp_path)
    simulation = pm.load_result(tmp_path)
    assert simulation.welfare["total"] == 2 * MILL_DAY
    assert [day.outcome.statement.welfare.total for day in simulation._days] == [MILL_DAY] * 2


def test_imbalance_that_an_older_release_settled_at_a_negative_price_is_flagged(tmp_path):
    def flags(result):
        return sum("into a reward" in note for note in result.notes)

    def at_a_negative_price(run):
        next(iter(run["prices"]["energy"].values()))[0] = -10
        return json.dumps(run).encode()

    folder = shutil.copytree(STUDIES / "simulate", tmp_path / "days")
    assert flags(pm.load_result(folder)) == 0
    file = max((folder / "days").iterdir())
    day = json.loads(gzip.decompress(file.read_bytes()))
    file.write_bytes(gzip.compress(at_a_negative_price(day)))
    pm.load_result(folder).save(tmp_path / "again")
    assert flags(pm.load_result(tmp_path / "again")) == 1

    no_imbalance = json.loads((SAVED / "format-1" / "result.json").read_text())
    (tmp_path / "result.json").write_bytes(at_a_negative_price(no_imbalance))
    assert flags(pm.load_result(tmp_path)) == 0


def test_a_simulation_runs_again_in_an_older_one_s_folder(tmp_path):
    folder = shutil.copytree(SAVED / "studies-1" / "simulate", tmp_path / "old")
    assert pm.load_result(folder).welfare["total"] == 2 * -11_600
    pm.simulate("three-unit", days=3, out=folder)
    assert pm.load_result(folder).welfare["total"] == 3 * -11_600


def test_an_older_sweep_gains_its_welfare_at_each_run_s_price_cap():
    """100 MWh are shed, and the rest costs 21,500. The last run was invalid."""
    welfare = pm.load_result(STUDIES / "sweep-firm").runs["welfare_total"]
    assert welfare[:2].tolist() == [-21_500 - 100 * 100, -21_500 - 100 * 200]
    assert welfare.isna().tolist() == [False, False, True]


def test_an_older_sweep_with_priced_load_says_what_it_cannot_give():
    sweep = pm.load_result(STUDIES / "sweep")
    assert sweep.runs["welfare_total"].isna().all()
    assert sweep.runs["welfare_operator"].tolist() == [600, 600]
    assert "run it again" in sweep.notes[-1]
