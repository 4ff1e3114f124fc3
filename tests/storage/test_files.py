"""What `save` and `load` need of each system. Where that is another one, its calls are imitated."""

import contextlib
import errno
import os
import sys
import types
from pathlib import Path

import pytest

import pkafast as pk
from pkafast._storage import files

OLD, NEW = pk.Moments().update([1, 2]), pk.Moments().update([1, 2, 9])
FIXTURES = sorted((Path(__file__).parents[1] / "fixtures").glob("format-*/*.pka"))


@pytest.fixture
def saved(tmp_path):
    OLD.save(tmp_path / "state")
    return tmp_path / "state"


@pytest.fixture
def reader(saved, monkeypatch):
    """The saved file, held open on Windows."""
    with saved.open("rb") as file:
        if sys.platform != "win32":

            def replace(source, target, replace=os.replace):
                if not file.closed:
                    raise PermissionError(errno.EACCES, "Access is denied")
                replace(source, target)

            monkeypatch.setattr(files, "sys", types.SimpleNamespace(platform="win32"))
            monkeypatch.setattr(os, "replace", replace)
        yield file


def test_windows_waits_a_second_for_a_reader(saved, reader, monkeypatch):
    pauses = []

    def sleep(seconds):
        pauses.append(seconds)
        if sum(pauses) > 1:
            reader.close()

    monkeypatch.setattr(files, "time", types.SimpleNamespace(sleep=sleep))
    NEW.save(saved)
    assert pk.load(saved) == NEW


def test_a_folder_is_named_as_the_cause(tmp_path):
    for run in (NEW.save, pk.load):
        with pytest.raises(IsADirectoryError):
            run(tmp_path)


def test_windows_gives_up_on_a_file_that_stays_open(saved, reader):
    with pytest.raises(PermissionError, match=r"open in some program.*state"):
        NEW.save(saved)
    assert pk.load(saved) == OLD
    assert os.listdir(saved.parent) == ["state"]


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere the folder's permission decides")
def test_windows_leaves_a_read_only_file_alone(saved):
    saved.chmod(0o444)
    with contextlib.suppress(PermissionError), saved.open("ab"):
        pytest.skip("this user may write to any file")
    with pytest.raises(PermissionError, match="permission"):
        NEW.save(saved)
    assert pk.load(saved) == OLD
    assert os.listdir(saved.parent) == ["state"]


@pytest.mark.skipif(sys.platform == "win32", reason="opens a folder")
@pytest.mark.parametrize("is_supported", [True, False])
def test_macos_flushes_the_drive_before_and_after_the_rename(is_supported, saved, monkeypatch):
    steps = []

    def fcntl(descriptor, command):
        if not is_supported:
            raise OSError(errno.ENOTSUP, "Operation not supported")
        steps.append(command)

    monkeypatch.setattr(files, "sys", types.SimpleNamespace(platform="darwin"))
    monkeypatch.setitem(
        sys.modules, "fcntl", types.SimpleNamespace(fcntl=fcntl, F_FULLFSYNC="full")
    )
    monkeypatch.setattr(os, "fsync", lambda descriptor: steps.append("fsync"))
    monkeypatch.setattr(os, "replace", lambda source, target: steps.append("rename"))
    NEW.save(saved)
    flush = "full" if is_supported else "fsync"
    assert steps == [flush, "rename", flush]


def test_released_files_open_and_save_again(tmp_path):
    assert len(FIXTURES) > 20
    for fixture in FIXTURES:
        state = pk.load(fixture)
        state.save(tmp_path / "état")
        assert pk.load(tmp_path / "état") == state
