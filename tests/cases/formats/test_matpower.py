import csv
import math

import pytest

import poolmarket as pm

TEXT = """function mpc = tiny
% mpc.bus = [9 9 9 9 9];  it's a comment
mpc.version = '2';
mpc.baseMVA = 50;
mpc.bus = [
    1 3 0 0 0;  20 1 90 0 10;  % a shunt
    30, 4, 55, 0, 0
];
mpc.gen = [
    1 0 0 0 0 1 100 1 200 0;
    20 0 0 0 0 1 100 0 200 0;
    20 0 0 0 0 1 100 1 ...
        50 10;
];
mpc.branch = [
    1 20 0 0.05 0 0 0 0 0 0 1;
    1 20 0 0.025 0 0 0 0 2 SHIFT 1;
    1 20 0 0.01 0 0 0 0 0 0 0;
    1 30 0 0.01 0 0 0 0 0 0 1;
];
mpc.gencost = [
    2 0 0 3 0.01 10 5 0;
    2 0 0 2 1 0 0 0;
    1 0 0 2 0 0 40 2000;
];
mpc.bus_name = { 'a; 100%'; 'b}'; 'c' };
""".replace("SHIFT", str(math.degrees(0.04)))


@pytest.fixture
def load(tmp_path):
    def read(text):
        (tmp_path / "tiny.m").write_bytes(text.encode())
        return pm.load(tmp_path / "tiny.m")

    return read


def test_taps_shifts_shunts_and_rows_out_of_service(load):
    result = pm.run(load(TEXT))
    assert result.schedule.loc[1].to_dict() == {"gen-1": 90, "gen-3": 10, "load-20": 100}
    assert result.true_cost == 5 + 900 + 81 + 500
    # Each line takes 1,000 MW a radian, so the shift puts 40 MW between them.
    assert result.flows.loc[1].to_dict() == {"1-20": 65, "1-20-2": 25}
    assert result.notes == []


def test_windows_line_ends_change_nothing(load):
    assert load(TEXT.replace("\n", "\r\n")) == load(TEXT)


def test_a_lossless_dc_line_is_a_link(load):
    link = load(TEXT + "mpc.dcline = [1 20 1 0 0 0 0 1 1 -30 30 0 0 0 0 0 0];").link[0]
    assert (link.name, link.limit_mw) == ("dc-1-20", 30)


def test_a_table_we_do_not_use_is_said(load):
    assert "reserves.req" in pm.run(load(TEXT + "mpc.reserves.req = [10];")).notes[0]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("mpc.bus_name", "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;\nmpc.bus_name", "never runs code"),
        ("baseMVA = 50;", "baseMVA = 50 * 2;", "never runs code"),
        ("20 1 90", "20 1 90/2", "mpc.bus, row 2"),
        ("0.01 10 5", "0,01 10 5", "mpc.gencost, row 2"),
        ("mpc.branch", "mpc.brunch", "mpc.branch is missing"),
        ("mpc.gencost", "mpc.cost", "mpc.gencost is missing"),
        ("1 30 0", "1 31 0", "mpc.branch, row 4: bus 31 is not in mpc.bus"),
        ("50 10;", "50 -10;", "mpc.gen, row 3: Pmin is below 0"),
        ("2 0 0 3 0.01 10 5 0", "2 0 0 4 1 0.01 10 5", "power above 2"),
        ("0.05 0 0 0 0 0 0 1", "0 0 0 0 0 0 0 1", "line '1-20': reactance is 0"),
        (
            "mpc.bus_name",
            "mpc.dcline = [1 20 1 0 0 0 0 1 1 0 30 0 0 0 0 1 0];\nmpc.bus_name",
            "losses",
        ),
    ],
)
def test_what_cannot_be_read_exactly_is_refused(load, old, new, words):
    with pytest.raises(pm.CaseError, match=words):
        load(TEXT.replace(old, new))


@pytest.mark.parametrize("number", range(22))
def test_published_networks_cost_what_an_independent_model_finds(data_folder, number):
    folder = data_folder("pglib-opf")
    row = list(csv.DictReader((folder / "dc_baseline.csv").read_text().splitlines()))[number]
    result = pm.run(folder / row["file"])
    assert result.true_cost == pytest.approx(float(row["computed_dc_matpower"]), rel=1e-4)
    assert (result.violations, result.notes, result.ledger["residual"]) == ([], [], 0)
