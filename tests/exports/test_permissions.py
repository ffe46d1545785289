"""An output must be as open to colleagues as a file that the user creates in the same place."""

import os
import stat
import struct
import sys

import pytest

from cadlink.addin.install import install
from cadlink.exporters.output.folder import OutputFolder, write_file

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads Linux permissions")

ACCESS, DEFAULT = "system.posix_acl_access", "system.posix_acl_default"


def permissions(path):
    acl = os.getxattr(path, ACCESS) if ACCESS in os.listxattr(path) else None
    return stat.S_IMODE(path.stat().st_mode), path.stat().st_gid, acl


def share_by_group(folder, number):
    groups = [4000, 4001] if os.geteuid() == 0 else sorted({*os.getgroups()} - {os.getegid()})
    if len(groups) < 2:
        pytest.skip("needs two more groups")
    os.chown(folder, -1, groups[number])
    folder.chmod(0o2775)


def share_by_acl(folder, number):
    # Tag, permissions and id of: the owner, one colleague, the group, the mask, all others.
    entries = [(1, 7, -1), (2, 7, 4000 + number), (4, 5, -1), (16, 7, -1), (32, 0, -1)]
    acl = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    try:
        os.setxattr(folder, DEFAULT, acl)
    except OSError:
        pytest.skip("this file system has no access control lists")


@pytest.fixture(params=[0o002, 0o027])
def umask(request):
    before = os.umask(request.param)
    yield
    os.umask(before)


@pytest.mark.parametrize("share", [lambda *_: None, share_by_group, share_by_acl])
def test_outputs_take_the_permissions_of_their_own_folder(tmp_path, umask, share):
    (tmp_path / "meshes").mkdir()
    share(tmp_path, 0)
    share(tmp_path / "meshes", 1)
    write_file(tmp_path / "single.txt", "one")
    with OutputFolder(tmp_path) as out:
        for name in ("a.txt", "meshes/b.txt", "new/deeper/c.txt"):
            out.write(name, name)
    install(tmp_path / "Mod")
    written = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert len(written) > 10
    for path in written:
        path.with_name("plain").touch()
        assert permissions(path) == permissions(path.with_name("plain")), path


def test_no_folder_is_made_with_the_mode_that_windows_makes_private(tmp_path, monkeypatch):
    """There, by Python's documentation, `os.mkdir` ignores every mode but 0o700."""
    modes, mkdir = [], os.mkdir

    def recording(path, mode=0o777):
        modes.append(mode)
        mkdir(path, mode)

    monkeypatch.setattr(os, "mkdir", recording)
    write_file(tmp_path / "new" / "a.txt", "one")
    install(tmp_path / "Mod")
    assert set(modes) == {0o777}
