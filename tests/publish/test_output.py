import json
from pathlib import Path

import pytest

from hecore import ModelError
from hecore.publish._output import RECORD, write_site


def snapshot(folder):
    return {
        p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()
    }


def test_only_changes_are_written_and_only_our_files_are_removed(tmp_path):
    write_site({"index.html": b"1", "a/b/x": b"x", "c/x": b"x", "same": b"s"}, tmp_path)
    (tmp_path / "c" / "slides.pdf").write_bytes(b"mine")
    assert write_site({"index.html": b"2", "same": b"s"}, tmp_path) == 1
    assert set(snapshot(tmp_path)) == {RECORD, "index.html", "same", "c/slides.pdf"}
    assert not (tmp_path / "a").exists()


def test_a_folder_of_other_files_is_refused(tmp_path):
    (tmp_path / "thesis.docx").write_bytes(b"years of work")
    with pytest.raises(ModelError, match=r"did not write, such as thesis\.docx"):
        write_site({"index.html": b"1"}, tmp_path)
    assert snapshot(tmp_path) == {"thesis.docx": b"years of work"}


@pytest.mark.parametrize(
    ("late", "error"),
    [({"notes": b"ours"}, ModelError), ({"notes/x": b""}, ModelError), ({"x": Path("?")}, OSError)],
)
def test_a_failure_leaves_the_old_site_whole(tmp_path, late, error):
    write_site({"index.html": b"1"}, tmp_path)
    (tmp_path / "notes").write_bytes(b"mine")
    before = snapshot(tmp_path)
    with pytest.raises(error):
        write_site({"index.html": b"2", **late}, tmp_path)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize(
    ("record", "message"),
    [({"version": 1, "files": ["../other"]}, "damaged"), ({"version": 2, "files": []}, "newer")],
)
def test_a_record_that_cannot_be_trusted_is_refused(tmp_path, record, message):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / RECORD).write_text(json.dumps(record))
    with pytest.raises(ModelError, match=message):
        write_site({}, tmp_path / "site")
