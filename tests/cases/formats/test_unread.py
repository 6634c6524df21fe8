import gzip
import io
import zipfile

import pytest
from foreign_cases import refusal


def zipped(name):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(name, "")
    return content.getvalue()


FILES = [
    ("a.m", b"% old\nfunction [baseMVA, bus] = a\nbaseMVA = 100;", "MATPOWER case of format 1"),
    ("a.m", b"function s = a\ns.bus = [1];", "MATLAB code with no mpc.bus"),
    ("a", b"MATLAB 5.0 MAT-file" + bytes(range(200)), "MATLAB .mat"),
    ("a", b" 0, 100.00, 33, 0, 1, 60.00 / a title\n\n\n1,'A',138.0\n", "PSS/E raw"),
    ("A.RAW.gz", gzip.compress(b"0 100.0\n"), "PSS/E raw"),
    ("a.h5", b"\x89HDF\r\n\x1a\n" + bytes(9), "netCDF"),
    ("a.json", b'{"_module": "pandapower.auxiliary", "_class": "pandapowerNet"}', "pandapower"),
    ("a.json", b'{"baseMVA": 100, "bus": {}, "gen": {}}', "PowerModels"),
    ("a.json", b'[{"name": "G"}]', "a JSON list"),
    ("a.json", b"// mine\n{}", "not a JSON object"),
    ("a.xml", b'<?xml version="1.0"?>\n<MasterDataSet>', "PLEXOS"),
    ("a.toml", b"\n<!DOCTYPE html>\n<html>", "a web page"),
    ("a.yml", b"- name: a\n", "YAML"),
    ("a", b"# mine\nname: a\nload:\n", "YAML"),
    ("a.csv", b"MW\n1\n", "a table (CSV)"),
    ("a.txt", b"name;max_mw\nG;1\n", "a table (CSV)"),
    ("a", zipped("xl/workbook.xml"), "a workbook"),
    ("a.zip", zipped("a.toml"), "an archive"),
]


@pytest.mark.parametrize(("name", "content", "said"), FILES, ids=[file[2] for file in FILES])
def test_a_file_is_named_with_what_we_read(tmp_path, name, content, said):
    (tmp_path / name).write_bytes(content)
    message = refusal(tmp_path / name).removeprefix(str(tmp_path))
    assert said in message
    assert "reads only TOML, a MATPOWER .m file of format 2" in message


@pytest.mark.parametrize("text", ["name: a\n", "a, b\nc, d\n", "[[load]\n", "name = a\n"])
def test_a_slip_in_toml_is_still_shown_by_its_line(tmp_path, text):
    (tmp_path / "a.toml").write_text(text)
    assert "is not valid TOML" in refusal(tmp_path / "a.toml")


@pytest.mark.parametrize(
    ("inside", "said"),
    [
        ("network.csv", "is a PyPSA folder"),
        ("result.json", "is a saved result"),
        ("day.toml", "name a case file in it, such as day.toml"),
        ("notes.txt", "a folder of no format that we know"),
    ],
)
def test_a_folder_is_named(tmp_path, inside, said):
    (tmp_path / inside).touch()
    assert said in refusal(tmp_path)


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("a.m", b"mpc.bus = [1];\0", "is not text"),
        ("a.json", b'name = "a"\nload = [\n', "is not valid TOML"),
    ],
)
def test_a_suffix_does_not_hide_the_better_message(tmp_path, name, content, said):
    (tmp_path / name).write_bytes(content)
    assert said in refusal(tmp_path / name)


def test_a_folder_with_a_case_of_ours_is_no_other_tools(tmp_path):
    for name in ("day.toml", "network.csv"):
        (tmp_path / name).touch()
    assert "such as day.toml" in refusal(tmp_path)
