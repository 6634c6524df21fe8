import json

import pytest
from places import SAVED

import poolmarket as pm


def test_format_1_keeps_every_figure():
    saved = json.loads((SAVED / "format-1" / "result.json").read_text())
    wrapping = ("format", "versions", "files", "digest", "settings", "case_data")
    figures = {key: value for key, value in saved.items() if key not in wrapping}
    figures["payments"]["town"]["total"] = 21_100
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
