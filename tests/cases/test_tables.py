import pytest

import poolmarket as pm

CASE = """
name = "files"
thermal = { file = "units.csv" }
[[load]]
name = "town"
mw = { file = "load.csv", column = "MW" }
"""
UNITS = (
    "name,max_mw,cost.b,must_run,strategy.kind\n007,100,20,TRUE,truthful\nB,50,30,false,truthful\n"
)


@pytest.fixture
def load(tmp_path):
    def read(series="period,MW\n1,80\n2,120.5\n", units=UNITS, text=CASE):
        for name, content in [("load.csv", series), ("units.csv", units), ("case.toml", text)]:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return pm.load(tmp_path / "case.toml")

    return read


def test_series_and_tables_are_found_beside_the_case(load):
    case = load()
    assert case.load[0].mw == (80, 120.5)
    assert [(u.name, u.cost.b, u.must_run) for u in case.thermal] == [
        ("007", 20, True),
        ("B", 30, False),
    ]


def test_a_bom_windows_line_ends_and_trailing_blank_lines_change_nothing(load):
    assert load("\ufeffMW\r\n80\r\n 120.5 \r\n\r\n") == load()


def test_the_column_may_be_left_out_when_one_holds_numbers(load):
    text = CASE.replace(', column = "MW"', "")
    assert load("hour,MW\none,80\ntwo,120.5\n", text=text) == load()
    with pytest.raises(pm.CaseError, match="say which column"):
        load(text=text)
    with pytest.raises(pm.CaseError, match="say which column"):
        load('period,MW\n1,"1,080"\n2,"1,120"\n', text=text)
    with pytest.raises(pm.CaseError, match="put a header row"):
        load("80\n120\n", text=text)


@pytest.mark.parametrize(
    ("series", "words"),
    [
        ("period,MW\n1,80\n2,\n", "line 3, column 'MW' is empty"),
        ("MW\n80\n\n90\n", "line 3, column 'MW' is empty"),
        ("MW\n80\nNaN\n", "line 3, column 'MW' holds 'NaN'"),
        ('MW\n"1,200"\n', "holds '1,200'"),
        ("MW\n80,5\n", "line 2 has 2 cells"),
        ("period;MW\n1;80\n", "not separated by commas"),
        ("period,mw\n1,80\n", "did you mean mw?"),
        ("MW,MW\n1,80\n", "two columns are named 'MW'"),
        ("Period,MW\n2,80\n1,90\n", "out of order"),
        ("period,MW\n1,80\n3,90\n", "period 3 follows 1"),
        ("MW\n80\n".encode("utf-16"), "UTF-8"),
        (b"PK\x03\x04", "xlsx"),
    ],
)
def test_an_unclean_series_is_refused_with_its_place(load, series, words):
    with pytest.raises(pm.CaseError, match=r"case\.toml: load 'town': mw: .*load\.csv: ") as error:
        load(series)
    assert words in str(error.value)


def test_another_unit_is_never_taken_as_mw(load):
    with pytest.raises(pm.CaseError, match="is in kW"):
        load("load_kW\n80\n", text=CASE.replace('"MW"', '"load_kW"'))


@pytest.mark.parametrize(
    ("units", "words"),
    [
        ("name,max_mw\nA,\n", "line 2, column 'max_mw' is empty"),
        ("name,maxmw\nA,5\n", "unknown column 'maxmw'; did you mean max_mw?"),
        ("name,max_mw\nA,big\n", "thermal 'A': max_mw must be a number, not 'big'"),
    ],
)
def test_an_unclean_table_is_refused(load, units, words):
    with pytest.raises(pm.CaseError) as error:
        load(units=units)
    assert words in str(error.value)
