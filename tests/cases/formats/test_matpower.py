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


def test_rate_c_is_the_limit_after_an_outage(load):
    case = load(TEXT.replace("1 20 0 0.05 0 0 0 0", "1 20 0 0.05 0 70 75 80"))
    assert pm.run(case).flows.loc[1, "1-20"] == 65
    secure = pm.run(case.set("security.outages", ["1-20-2"]))
    assert secure.schedule.loc[1, "gen-1"] == pytest.approx(80)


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
        ("50 10;", "-20 -10;", r"mpc.gen, row 3: Pmax \(-20\) is below Pmin"),
        ("50 10;", "-20 0;", "mpc.gen 'gen-3': Pmax must be at least 0"),
        ("0.05 0 0 0", "0.05 0 -5 0", "mpc.branch '1-20': rateA must be at least 0"),
        ("90 0 10", "0 0 0", "Pd is 0 at every bus"),
        ("2 0 0 3 0.01 10 5 0", "2 0 0 4 1 0.01 10 5", "power above 2"),
        ("0.05 0 0 0 0 0 0 1", "0 0 0 0 0 0 0 1", "mpc.branch '1-20': x is 0"),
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


def two_units(price, max_mw, min_mw, cost):
    """50 MW of load, a unit that asks `price` for up to 100 MW, and the unit to test."""
    first = [2, 0, 0, 2, price, 0] + [0] * (len(cost) - 6)
    return f"""mpc.baseMVA = 100;
    mpc.bus = [1 3 50 0 0];
    mpc.gen = [1 0 0 0 0 1 100 1 100 0; 1 0 0 0 0 1 100 1 {max_mw} {min_mw}];
    mpc.gencost = [{" ".join(map(str, first))}; {" ".join(map(str, cost))}];"""


# Its slopes are 20 up to -10 MW, 30 up to 10 MW and 40 beyond. At 0 MW it costs 7.
BENT = [1, 0, 0, 4, -15, -393, -10, -293, 10, 307, 20, 707]


@pytest.mark.parametrize(
    ("price", "max_mw", "min_mw", "cost", "net_mw", "own_cost"),
    [
        (40, 0, -20, [2, 0, 0, 2, 30, 0], 0, 0),
        (10, 15, -20, [2, 0, 0, 2, 30, 7], -20, 7 - 600),
        (40, 15, -20, [2, 0, 0, 2, 30, 7], 15, 7 + 450),
        (10, 0, -20, [2, 0, 0, 3, 1, 30, 0], -10, 100 - 300),  # its slope 30 + 2P meets 10
        (10, 25, -20, BENT, -20, -493),
        (25, 25, -20, BENT, -10, -293),
        (35, 25, -20, BENT, 10, 307),
        (45, 25, -20, BENT, 25, 907),
        (40, -5, -20, [2, 0, 0, 2, 30, 150], -5, 0),
        (10, -5, -20, [2, 0, 0, 2, 30, 150], -20, -450),
    ],
)
def test_a_negative_minimum_is_a_buyer(load, price, max_mw, min_mw, cost, net_mw, own_cost):
    result = pm.run(load(two_units(price, max_mw, min_mw, cost)))
    assert result.schedule.loc[1, "gen-1"] == pytest.approx(50 - net_mw)
    assert result.offer_cost == pytest.approx(price * (50 - net_mw) + own_cost)
    assert "Pmin below 0" in str(result.notes)
    assert "not counted" not in str(result.notes)


def test_a_buyers_uncounted_cost_is_said_and_a_falling_slope_is_refused(load):
    assert "not counted: gen-2" in load(two_units(9, -5, -20, [2, 0, 0, 2, 30, 0])).source.notes[0]
    for falling in ([2, 0, 0, 3, -1, 30, 0], [1, 0, 0, 3, -20, -600, 0, 0, 20, 100]):
        with pytest.raises(pm.CaseError, match=r"row 2: .* slope of its cost falls"):
            load(two_units(10, 20, -20, falling))


def test_with_every_branch_out_each_bus_stands_alone(load):
    text = TEXT.replace("0 0 1;", "0 0 0;").replace(f"{math.degrees(0.04)} 1;", "0 0;")
    result = pm.run(load(text.replace("50 10;", "150 10;")))
    assert result.true_cost == 5 + 100 * 50
    assert "is an island: 1, 20" in result.notes[0]


def test_a_cost_may_begin_below_0_where_the_unit_does_not(load):
    assert pm.run(load(two_units(35, 25, 0, BENT))).offer_cost == pytest.approx(40 * 35 + 307)


def test_a_unit_with_crossed_limits_is_said_to_be_out(load):
    assert "Pmin is out: gen-2" in load(two_units(35, 5, 10, BENT)).source.notes[0]


def test_a_quadratic_buyer_with_no_real_limit_still_buys(load):
    # Its slope 30 + P meets the price of 10 at 20 MW, which are worth 400.
    result = pm.run(load(two_units(10, 0, -1e5, [2, 0, 0, 3, 0.5, 30, 0])))
    assert result.offer_cost == pytest.approx(70 * 10 - 400)
    assert "right only to a step: gen-2" in str(result.notes)


def test_a_straight_curve_in_whole_cents_is_convex(load):
    cost = [1, 0, 0, 3, -20, -666.67, -10, -333.33, 0, 0]
    assert pm.run(load(two_units(10, 0, -20, cost))).offer_cost == pytest.approx(700 - 666.67)


def test_genfuel_and_gentype_are_the_technology(load):
    fuels = "mpc.genfuel = {\r\n'coal'; % 'old'\r\n'oil';\r\n'ng';\r\n};\r\n"
    case = load(TEXT + fuels + "mpc.gentype = {'UN'; 'ST'; 'CT'};")
    assert case.technologies() == {"gen-1": "coal", "gen-3": "ng CT"}
    short = load(TEXT + "mpc.genfuel = {'coal'};")
    assert set(short.technologies().values()) == {"thermal"}
    assert "mpc.genfuel is not applied" in " ".join(short.source.notes)


def test_the_fuels_that_pglib_notes_are_the_technology(load):
    noted = TEXT.replace("200 0;", "200 0; % COW").replace("50 10;", "50 10; % NG")
    assert load(noted).technologies() == {"gen-1": "COW", "gen-3": "NG"}
