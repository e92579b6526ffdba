import pathlib
import resource
import stat

import pytest

import rxva


def test_a_save_that_runs_out_of_room_leaves_the_old_file(tmp_path):
    page = tmp_path / "saved" / "page.html"
    page.parent.mkdir()
    rxva.Report("old").save(page)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            rxva.Report("new" * 1000).save(page)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert page.read_text() == "old"
    assert list(page.parent.iterdir()) == [page]


def test_a_save_keeps_links_and_permissions(tmp_path):
    page, link = tmp_path / "private.html", tmp_path / "link.html"
    page.write_text("old")
    page.chmod(0o600)
    link.symlink_to(page)
    rxva.Report("new").save(link)
    assert link.is_symlink()
    assert (page.read_text(), stat.S_IMODE(page.stat().st_mode)) == ("new", 0o600)


def test_a_missing_folder_is_named_by_the_path_that_was_given():
    with pytest.raises(FileNotFoundError, match=r"page\.html"):
        rxva.Report("new").save(pathlib.Path("missing", "page.html"))
