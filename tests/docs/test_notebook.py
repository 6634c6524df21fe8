"""The tutorial notebook runs, and gives the figures that its text works out by hand."""

import json
from pathlib import Path

from manual import ROOT, read

NOTEBOOK = "tutorials/what-if.ipynb"


def test_the_notebook_gives_what_its_text_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in json.loads((ROOT / "docs" / NOTEBOOK).read_text())["cells"]:
        if cell["cell_type"] == "code":
            assert cell["outputs"] == []
            exec("".join(cell["source"]), names)
    gains = names["comparison"].gains
    assert names["comparison"]["base"].prices["system"].tolist() == [20, 50, 120]
    assert gains.loc["total"].to_dict() == {"dear gas": -90 * 30, "battery": 1200 + 500 - 400}
    assert gains.loc["consumers", "battery"] == 170 * (120 - 50)
    assert names["as_bid"].gains.loc["total"].equals(gains.loc["total"])
    assert [bars.name for bars in names["figure"].data] == ["dear gas", "battery"]
    assert "+1,300.00" in Path("what-if.md").read_text()
    assert NOTEBOOK in read("docs/index.md")
