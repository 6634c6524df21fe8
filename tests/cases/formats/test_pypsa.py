"""POOLMARKET_SEEDS sets how many random networks are compared with PyPSA: one for each 120."""

import json
import os
import sys

import pytest
from foreign_cases import refusal

import poolmarket as pm

SEEDS = range(int(os.environ.get("POOLMARKET_SEEDS", 120)) // 120 or 1)
SMALL = {
    "snapshots": ",snapshot,objective,stores,generators\n0,0,2,2,2\n1,1,2,2,2",
    "buses": "name\na\nb",
    "carriers": "name,co2_emissions\ngas,0.2",
    "lines": "name,bus0,bus1,x,s_nom\nab,a,b,1,40",
    "loads": "name,bus\ntown,b",
    "loads-p_set": ",town\n0,30\n1,50",
    "generators": (
        "name,bus,carrier,p_nom,marginal_cost,efficiency\nW,a,onwind,100,1,1\nG,b,gas,40,50,0.5"
    ),
}

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")


@pytest.fixture
def pypsa():
    return pytest.importorskip("pypsa", reason="needs the extra pypsa")


def folder(tmp_path, **tables):
    (tmp_path / "small").mkdir()
    for name, text in (SMALL | tables).items():
        (tmp_path / "small" / f"{name}.csv").write_text(text + "\n")
    return tmp_path / "small"


def rounded(case):
    return json.loads(json.dumps(case.to_dict()), parse_float=lambda text: round(float(text), 8))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_network_costs_what_pypsa_finds(pypsa, seed):
    from random_pypsa import charges_while_discharging, least_cost, random_network

    network = random_network(seed, islands=4)
    case = pm.load(network)
    cost = least_cost(network)
    if cost is None:
        with pytest.raises(pm.InfeasibleError):
            pm.run(case)
        return
    if charges_while_discharging(network):
        pytest.skip("PyPSA's optimum wastes energy in storage, which ours cannot")
    result = pm.run(case, gap=0)
    assert result.offer_cost == pytest.approx(cost, abs=0.01)
    assert result.violations == []
    if seed == 0:
        assert pm.load(network) == case  # its solution changes nothing


def test_a_folder_a_netcdf_file_and_a_network_are_one_case(pypsa, tmp_path):
    from random_pypsa import random_network

    network = random_network(1)
    network.name = "grid"
    lines = network.components["Line"].static.copy()
    case = pm.load(network)
    assert network.components["Line"].static.equals(lines)
    assert case.to_dict()["timestamps"][1].startswith("2030-01-01T00:30")

    network.export_to_netcdf(tmp_path / "grid.nc")
    assert pm.load(tmp_path / "grid.nc") == case
    network.export_to_csv_folder(tmp_path / "grid")
    # Text may change a number's last digit.
    assert rounded(pm.load(tmp_path / "grid")) == rounded(case)


def test_a_folder_converts_with_its_weights_carriers_and_co2(pypsa, cli, tmp_path):
    done = cli("new", "ours", "--from", folder(tmp_path, generator="name\nX"))
    assert "PyPSA does not read a file of this name (generator.csv)" in " ".join(done.err.split())
    ours = pm.load("ours.toml", {"carbon.price": 10})
    assert [ours.to_dict()[kind][0]["technology"] for kind in ("wind", "thermal")] == [
        "onwind",
        "gas",
    ]
    # Snapshots of 2 hours. The line carries 30 and 40 MW; gas adds 10, at 0.2 / 0.5 t a MWh.
    assert pm.run(ours).offer_cost == pytest.approx(2 * (70 * 1 + 10 * (50 + 0.4 * 10)))


def test_what_may_change_the_answer_is_refused_by_name(pypsa, tmp_path):
    path = folder(
        tmp_path,
        snapshots=",snapshot,objective,stores,generators\n0,0,1,1,1\n1,1,3,1,1",
        generators=(
            "name,bus,p_nom,p_nom_extendable,marginal_cost_quadratic,committable,ramp_limit_up,"
            "cost,capital_cost\nE,b,99,True,0,False,,,5\nQ,b,9,False,1,False,,3,0\n"
            "R,b,9,False,0,True,0.3,,0"
        ),
        storage_units="name,bus,p_nom,cyclic_state_of_charge\nS,b,5,True",
        links="name,bus0,bus1,p_nom,efficiency\nK,a,b,5,0.9",
        stores="name,bus\ntank,a",
        global_constraints="name,constant\ncap,5",
        **{"storage_units-inflow": ",S\n0,0\n1,2", "loads-p_set": ",town,twon\n0,30,1\n1,50,1"},
    )
    message = refusal(path)
    notes = pm.load(path, ignore_unsupported=True).source.notes
    for what in [
        "snapshot_weightings that differ between snapshots",
        "snapshot_weightings that differ between objective and stores",
        "Generator p_nom_extendable (E)",
        "Generator marginal_cost_quadratic (Q)",
        "the unknown Generator attribute 'cost' (Q)",
        "a least output before a stop (R)",
        "StorageUnit cyclic_state_of_charge (S)",
        "StorageUnit inflow (S)",
        "Link efficiency (K)",
        "a one-way Link",
        "Store (tank)",
        "GlobalConstraint (cap)",
        "a series of p_set for no Load (twon)",
    ]:
        assert what in message
        assert what in notes[0]
    assert notes[-1] == "left out, to no effect: capital_cost"


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"lines": "name,bus0,bus1,s_nom\nab,a,b,40"}, "Line 'ab': its x per unit is 0; give it x"),
        ({"loads-p_set": ",town\n0,30\n1,"}, "Load 'town': p_set must be a number"),
        ({"loads-p_set": ",town\n0,30"}, "PyPSA cannot read this as a network"),
        ({"snapshots": ",snapshot,objective\n0,0,365\n1,1,365"}, "a snapshot 365 hours long"),
        (
            {"storage_units": "name,bus,p_nom,state_of_charge_initial\nS,a,5,8"},
            "StorageUnit 'S': max_hours * p_nom (5) is below state_of_charge_initial (8)",
        ),
    ],
)
def test_a_fault_is_told_in_pypsas_words(pypsa, tmp_path, tables, words):
    assert words in refusal(folder(tmp_path, **tables))


def test_a_damaged_netcdf_file_is_one_error(pypsa, tmp_path):
    (tmp_path / "cut.nc").write_bytes(b"\x89HDF\r\n\x1a\n" + bytes(9))
    assert "PyPSA cannot read this as a network" in refusal(tmp_path / "cut.nc")


def test_scenarios_are_an_error_even_when_ignoring(pypsa):
    network = pypsa.Network()
    network.add("Bus", "a")
    network.set_scenarios(["wet", "dry"])
    with pytest.raises(pm.CaseError, match="has scenarios"):
        pm.load(network, ignore_unsupported=True)


def test_without_the_extra_the_error_says_how_to_install_it(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "pypsa", None)
    (tmp_path / "grid.nc").write_bytes(b"CDF\x01")
    for path in (folder(tmp_path), tmp_path / "grid.nc"):
        assert 'pip install "poolmarket[pypsa]"' in refusal(path)


def test_tables_beside_a_case_of_ours_are_no_network(tmp_path):
    for name in ("buses.csv", "generators.csv", "mine.toml"):
        (tmp_path / name).touch()
    assert "name a case file in it, such as mine.toml" in refusal(tmp_path)


def test_the_planning_example_is_refused_by_name(pypsa, data_folder):
    message = refusal(data_folder("pypsa") / "storage-hvdc")
    assert "Generator p_nom_extendable" in message
    assert "GlobalConstraint (co2_limit)" in message


def test_the_co2_of_a_storage_carrier_is_not_dropped_without_a_word(pypsa, tmp_path):
    case = pm.load(folder(tmp_path, storage_units="name,bus,carrier,p_nom\ncave,b,gas,5"))
    assert any("storage emits no CO2" in note and "cave" in note for note in case.source.notes)
