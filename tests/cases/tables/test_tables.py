import gzip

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
        load("period,MW\n1,low\n2,high\n", text=text)
    assert load("time,MW\n2025-01-01 00:00,80\n2025-01-01 01:00,9\n", text=text).load[0].mw == (
        80,
        9,
    )
    with pytest.raises(pm.CaseError, match="put a header row"):
        load("80\n120\n", text=text)


@pytest.mark.parametrize(
    ("series", "words"),
    [
        ("period,MW\n1,80\n2,\n3,9\n", "line 3, column 'MW' is empty"),
        ("MW\n80\n\n90\n", "line 3, column 'MW' is empty"),
        ("MW\n80\nNaN\n", "line 3, column 'MW' holds 'NaN'"),
        ('MW\n"1,200"\n', "holds '1,200'"),
        ("period;MW\n1;1.200\n", 'decimal = "." or decimal = ","'),
        ("period;MW\n1;1,5\n2;2.5\n", "holds '2.5', but the decimal mark is ','"),
        ("period,MW\n1,80,5\n2,90\n", "line 2 has 3 cells"),
        ("period,kW,MW\n1,2,3\n2,3\n3,4,5\n", "line 3 has 2 cells"),
        ("period,MWs\n1,80\n", "did you mean MWs?"),
        ("MW\n80\nabout 90\n", "holds 'about 90'"),
        ("period,MW\n1,80\n2,n/a\n", "holds 'n/a'"),
        ('period,MW\n1,"80\n2,90\n', "check its quotes"),
        ("<html><table>", "is a web page"),
        ("MW,MW\n1,80\n", "two columns are named 'MW'"),
        ("Period,MW\n1,80\n1,90\n", "missing or repeated"),
        ("period,MW\n1,80\n3,90\n", "period 3 follows 1"),
        (b"\xd0\xcf\x11\xe0", "damaged workbook, one with a password"),
        (b"PK\x03\x04", "xlsx"),
    ],
)
def test_an_unclean_series_is_refused_with_its_place(load, series, words):
    with pytest.raises(pm.CaseError, match=r"case\.toml: load 'town': mw: .*load\.csv: ") as error:
        load(series)
    assert words in str(error.value)


@pytest.mark.parametrize(
    "series",
    [
        "MW\n80\n120,5\n",
        "period;mw\n2;120,5\n1;80\n",
        "period  MW\n1   80\n2   120.5\n",
        "sep=|\nperiod|MW\n1|80\n2|1.205e2\n",
        "Load, 2025\nUnit;MW\n\nperiod;MW;\n1;80;\n;;\n2;120,5;\nTotal;200,5;\nSource: us\n",
        "period,MW\n1,80\n2,120.5\n3,\n4,\n",
        "period,MW\n1,80\nperiod,MW\n2,120.5\n",
        '# {"a": 1, "b": 2}\nperiod,MW\n1,80\n2,120.5\n',
        "label,MW\nBase,80\nPeak,120.5\n",
        "MW\n80\n120.5\n\nSource: us\n".encode("utf-16-le"),
        gzip.compress(b"MW\r80\r120.5"),
    ],
    ids=range(11),
)
def test_other_ways_to_save_a_series(load, series):
    assert load(series).load[0].mw == (80, 120.5)


@pytest.mark.parametrize(
    ("series", "values"),
    [
        ("period,MW\n1,1.234\n", (1.234,)),
        ("period;MW;other\n1;1.234;0,5\n", (1234,)),
        ("period;MW;other\n1;1.234;0.5\n", (1.234,)),
        ('period,MW\n1,"1,234"\n2,999.5\n', (1234, 999.5)),
        ("period;MW\n1;1\xa0234,5\n2;\u22121'000\n", (1234.5, -1000)),
    ],
)
def test_a_decimal_mark_is_taken_from_what_the_file_shows(load, series, values):
    assert load(series).load[0].mw == values


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Köln Süd"),
        ("cp1252", "Électricité"),
        ("cp1250", "Bełchatów"),
        ("cp1251", "Костромская"),
        ("cp932", "姫路第二火力"),
        ("cp850", "Köln Süd"),
        ("mac_roman", "Köln Süd"),
    ],
)
def test_a_legacy_encoding_is_guessed_and_said(load, encoding, name):
    case = load(units=f"name,max_mw\n{name},5\n".encode(encoding))
    assert case.thermal[0].name == name
    assert "set encoding" in case.source.notes[0]


@pytest.mark.parametrize(("encoding", "name"), [("gb18030", "负荷"), ("cp1254", "Değer güneş")])
def test_the_named_column_settles_the_encoding(load, encoding, name):
    text = CASE.replace('"MW"', f'"{name}"')
    assert load(f"{name}\n80\n".encode(encoding), text=text).load[0].mw == (80,)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_case_in_another_encoding(load, encoding):
    assert load(text=CASE.replace("files", "Köln").encode(encoding)).name == "Köln"


def test_a_table_of_units_as_a_person_keeps_it(load):
    units = (
        "Our fleet\n\nName;Max (kW);Cost B [€/MWh];Must run;Strategy kind;Remarks\n"
        "007;100.000,0;20;WAHR;truthful;old\n;;;;;\nB;50.000;30,0;falsch;truthful;\n"
        "Total;150.000;;;;\n"
    )
    case = load(units=units, text=CASE.replace('"units.csv"', '"units.csv", ignore = "Remarks"'))
    assert case == load()
    assert any("converted to MW: times 0.001" in note for note in case.source.notes)


@pytest.mark.parametrize("last", ["Total", "=1+1", "1-2", "End of the long river 2", "1e3"])
def test_the_last_unit_is_not_taken_for_a_footer(load, last):
    units = f"name,max_mw\n10-11,5\nB,6\n{last},7\n"
    assert [unit.name for unit in load(units=units).thermal] == ["10-11", "B", last]


@pytest.mark.parametrize(
    ("units", "words"),
    [
        ("name,max_mw\nA,\n", "line 2, column 'max_mw' is empty"),
        ("name,max_wm\nA,5\n", "unknown column 'max_wm'; did you mean max_mw?"),
        ("name,max_mw\nA,5\nB,\n", "line 3, column 'max_mw' is empty"),
        ("name,max_mw,Max MW\nA,5,6\n", "two columns"),
        ("name,Max MW (%)\nA,5\n", "is in %, but max_mw is in MW"),
        ("name,max_mw,start_cost [k€]\nA,5,1\n", "is in k€"),
        ("name,max_mw\nA,big\n", "thermal 'A': max_mw must be a number, not 'big'"),
    ],
)
def test_an_unclean_table_is_refused(load, units, words):
    with pytest.raises(pm.CaseError) as error:
        load(units=units)
    assert words in str(error.value)
