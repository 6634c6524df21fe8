"""The store of finished work, with lines and with files."""

import pytest

from poolmarket.output.saving import store


@pytest.mark.parametrize("files_in", [None, "pieces"])
def test_work_cut_at_any_byte_is_lost_alone_and_can_be_kept_again(files_in, tmp_path):
    def opened():
        return store.opened(tmp_path, "trial", files_in)

    with opened() as finished:
        finished.keep("a", {"cost": 1})
        assert finished.get("a") == {"cost": 1}
        finished.keep("b", {"cost": 2})
    file = tmp_path / ("pieces/b.json.gz" if files_in else "finished.jsonl")
    whole = file.read_bytes()
    for lost in range(2, len('["b", {"cost": 2}]\n') + 1):
        file.write_bytes(whole[:-lost])
        with opened() as finished:
            assert (finished.get("a"), finished.get("b")) == ({"cost": 1}, None)
            finished.keep("b", {"cost": 3})
        with opened() as finished:
            assert (finished.keys(), finished.get("b")) == ({"a", "b"}, {"cost": 3})


def test_a_journal_of_format_1_is_read(tmp_path):
    header = '{"poolmarket": "the finished runs of a sweep", "format": 1}\n'
    (tmp_path / "finished.jsonl").write_text(header + '["0f3a", {"status": "optimal"}]\n')
    with store.opened(tmp_path, "sweep") as finished:
        assert finished.get("0f3a") == {"status": "optimal"}
