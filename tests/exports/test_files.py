import errno
import os
from pathlib import Path

import pytest

from cadlink.exporters.output.folder import OutputFolder, safe_name, safe_names, write_file
from cadlink.exporters.output.manifest import MANIFEST_NAME
from cadlink.solver.errors import OutputError


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != MANIFEST_NAME)
    return {path.relative_to(folder).as_posix(): path.read_text("utf-8") for path in files}


def write_frames(folder, count, text, then=lambda: None, **options):
    with OutputFolder(folder, **options) as out:
        out.replaces("frames/frame_*.txt")
        for number in range(count):
            out.write(f"frames/frame_{number}.txt", text)
        then()
    return out


def interrupt():
    raise KeyboardInterrupt


def test_a_file_of_ours_is_replaced(tmp_path):
    write_file(tmp_path / "new" / "a.txt", "één")
    write_file(tmp_path / "new" / "a.txt", "twee")
    assert contents(tmp_path) == {"new/a.txt": "twee"}


@pytest.mark.parametrize(("ours", "cause"), [(True, "was edited"), (False, "not written by")])
def test_the_users_file_is_replaced_only_by_force(tmp_path, ours, cause):
    path = tmp_path / "a.txt"
    if ours:
        write_file(path, "ours")
    path.write_text("theirs", "utf-8")
    with pytest.raises(OutputError, match=f"a.txt.*{cause}.*--force"):
        write_file(path, "new")
    assert contents(tmp_path) == {"a.txt": "theirs"}
    write_file(path, "new", force=True)
    assert contents(tmp_path) == {"a.txt": "new"}


@pytest.mark.parametrize("before", ["", "same"])
def test_a_file_with_nothing_to_lose_is_replaced(tmp_path, before):
    (tmp_path / "a.txt").write_text(before, "utf-8")
    write_file(tmp_path / "a.txt", "same")
    assert contents(tmp_path) == {"a.txt": "same"}


def test_an_input_is_never_replaced_under_any_name(tmp_path):
    source = write_file(tmp_path / "a.txt", "input")
    os.link(source, tmp_path / "b.txt")
    for name in ("a.txt", "b.txt", "new/../a.txt"):
        with pytest.raises(OutputError, match="is an input"):
            write_file(tmp_path / name, "output", inputs=[source], force=True)
    assert source.read_text("utf-8") == "input"


def test_an_interrupted_set_leaves_the_earlier_one_whole(tmp_path):
    write_frames(tmp_path, 3, "old")
    before = contents(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        write_frames(tmp_path, 2, "new", then=interrupt)
    assert contents(tmp_path) == before


def test_an_interrupted_first_set_leaves_no_folder(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        write_frames(tmp_path / "a" / "b", 2, "new", then=interrupt)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("failing", range(6))
def test_a_failure_at_any_move_restores_the_earlier_set(tmp_path, monkeypatch, failing):
    write_frames(tmp_path, 3, "old")
    before, calls, move = contents(tmp_path), iter(range(99)), Path.replace

    def locked(source, destination):
        if next(calls) == failing:
            raise PermissionError(errno.EACCES, "Access is denied")
        return move(source, destination)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(OutputError, match="Access is denied"):
        write_frames(tmp_path, 2, "new")
    assert contents(tmp_path) == before
    write_frames(tmp_path, 1, "newer")
    assert contents(tmp_path) == {"frames/frame_0.txt": "newer"}


def test_a_shorter_set_removes_only_our_unedited_files(tmp_path):
    write_frames(tmp_path, 4, "old")
    (tmp_path / "frames/frame_2.txt").write_text("edited", "utf-8")
    (tmp_path / "frames/frame_9.txt").write_text("theirs", "utf-8")
    out = write_frames(tmp_path, 1, "new", force=True, inputs=[tmp_path / "frames/frame_3.txt"])
    assert contents(tmp_path / "frames") == {
        "frame_0.txt": "new",
        "frame_2.txt": "edited",
        "frame_3.txt": "old",
        "frame_9.txt": "theirs",
    }
    assert len(out.warnings) == 2


def test_a_damaged_manifest_vouches_for_nothing(tmp_path):
    write_file(tmp_path / "a.txt", "old")
    (tmp_path / MANIFEST_NAME).write_text("[1", "utf-8")
    with pytest.raises(OutputError, match="not written by cadlink"):
        write_file(tmp_path / "a.txt", "new")


def test_files_and_folders_in_each_others_way_are_named(tmp_path):
    write_file(tmp_path / "folder" / "a.txt", "text")
    with pytest.raises(OutputError, match=r"a\.txt: this is a file"):
        write_file(tmp_path / "folder" / "a.txt" / "b.txt", "text")
    with pytest.raises(OutputError, match="folder: this is a folder"):
        write_file(tmp_path / "folder", "text", force=True)


def test_a_full_disk_is_a_message(tmp_path):
    def full():
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(OutputError, match="No space left"):
        write_frames(tmp_path, 1, "new", then=full)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("../x", "x"),
        ("C:\\x", "C_x"),
        ("nul.v2", "nul_.v2"),
        ("--force", "force"),
        ("????", "unnamed"),
        ("шатун 1.", "шатун_1"),
        ("я" * 300, "я" * 40),
    ],
)
def test_users_text_makes_a_plain_name(text, name):
    assert safe_name(text) == name


def test_names_differ_even_where_case_is_ignored():
    names = safe_names(["Rod", "rod", "rod-2", "layout"], taken=["Layout"])
    assert len({name.casefold() for name in names.values()} | {"layout"}) == 5
