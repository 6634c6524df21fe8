import gzip
import struct
import zipfile

import pytest

import poolmarket as pm
from poolmarket.cases.files.inputs import read_bytes
from poolmarket.cases.tables.summary import summary


def test_a_file_past_its_limit_is_refused_before_and_after_unpacking(tmp_path):
    file = tmp_path / "big"
    with file.open("wb") as sparse:
        sparse.truncate(500_000_001)
    with pytest.raises(pm.CaseError, match="limit of 500 MB"):
        pm.load(file)
    with pytest.raises(pm.CaseError, match="limit of 200 MB"):
        summary({"file": file})
    file.write_bytes(gzip.compress(b"0" * 1_000_001))
    assert len(read_bytes(file, 1_000_001)) == 1_000_001
    with pytest.raises(pm.CaseError, match="limit of 1 MB once unpacked"):
        read_bytes(file, 1_000_000)


def test_a_workbook_is_refused_by_its_unpacked_size(tmp_path):
    file = tmp_path / "b.xlsx"
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/workbook.xml", "x")
    content = bytearray(file.read_bytes())
    struct.pack_into("<I", content, content.index(b"PK\x01\x02") + 24, 600_000_000)
    file.write_bytes(content)
    with pytest.raises(pm.CaseError, match="limit of 500 MB once unpacked"):
        summary({"file": file})


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("a." * 100_000 + "a = 1", "32 levels"),
        ("name = " + "[" * 40 + "]" * 40, "32 levels"),
        ('load = [{ name = "L", mw = { file = "rows.csv" } }]', "5,000,000 rows"),
    ],
    ids=range(3),
)
def test_a_case_file_past_a_limit(tmp_path, content, words):
    (tmp_path / "rows.csv").write_text("MW" + "\n" * 5_000_001)
    (tmp_path / "c.toml").write_text(content)
    with pytest.raises(pm.CaseError, match=words):
        pm.load(tmp_path / "c.toml")


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("load", [{"name": "L", "mw": [1] * 200_001}], "200,000 periods"),
        ("thermal", [{}] * 200_001, "200,000 participants"),
        ("line", [{}] * 500_001, "500,000 lines and links"),
        ("thermal", [{"blocks": [{}] * 10_001}], "10,000 entries"),
        ("thermal", [{"name": "G", "max_mw": 1, "segments": 1001}], "at most 1000"),
    ],
    ids=range(5),
)
def test_a_case_past_a_limit(key, value, words):
    with pytest.raises(pm.CaseError, match=words):
        pm.Case(**{"name": "big", "load": [{"name": "L", "mw": [1]}], key: value})
