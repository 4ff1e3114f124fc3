"""What every accumulator shares: algebra, copies, pickles and files."""

import copy
import functools
import os
import pickle
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from accumulators import KINDS, ONLINES, ROWS

import pkafast as pk
from pkafast._storage.format import VERSION

FIXTURES = Path(__file__).parents[1] / "fixtures"
SAVED = KINDS | ONLINES


@pytest.fixture(params=KINDS)
def kind(request):
    return KINDS[request.param]


def test_empty_is_the_identity(kind):
    full = kind.of(ROWS)
    assert full + kind.empty() == kind.empty() + full == kind.feed(full.copy(), ROWS[:0]) == full
    assert full != kind.empty()
    assert full != "text"


def test_every_way_to_merge_agrees_with_one_batch(kind):
    a, b, c = (kind.of(rows) for rows in np.split(ROWS, [3, 4]))
    before = [part.copy() for part in (a, b, c)]
    in_place = c.copy()
    in_place += b
    in_place += a
    for merged in (a + b + c, sum([a, b, c]), kind.empty().merge(b, c, a), in_place):
        np.testing.assert_allclose(kind.read(merged), kind.read(kind.of(ROWS)), 1e-13)
    assert [a, b, c] == before
    assert a.merge() is a


def test_merging_with_itself_doubles(kind):
    once = kind.of(ROWS)
    np.testing.assert_allclose(
        kind.read(once.merge(once)), kind.read(kind.of(np.r_[ROWS, ROWS])), 1e-13
    )


def test_different_kinds_do_not_merge(kind):
    for other in KINDS.values():
        if other is not kind:
            with pytest.raises((TypeError, ValueError), match="cannot merge"):
                kind.of(ROWS).merge(other.of(ROWS))


def test_every_kind_of_copy_carries_on_alike(kind, tmp_path):
    for original in (kind.empty(), kind.of(ROWS)):
        original.save(tmp_path / "state")
        copies = [original.copy(), copy.copy(original), copy.deepcopy(original)]
        copies += [pk.from_bytes(original.to_bytes()), pk.load(tmp_path / "state")]
        copies += [
            pickle.loads(pickle.dumps(original, p)) for p in range(pickle.HIGHEST_PROTOCOL + 1)
        ]
        assert {repr(each) for each in copies} == {repr(original)}
        assert len({kind.feed(each, ROWS).to_bytes() for each in [original, *copies]}) == 1


@pytest.mark.parametrize(
    ("name", "version"),
    [(name, version) for name in SAVED for version in range(SAVED[name].since, VERSION + 1)],
)
def test_state_from_every_released_format_opens(name, version):
    kind, folder = SAVED[name], FIXTURES / f"format-{version}"
    saved = pk.load(folder / f"{name}.pka")
    assert saved == pickle.loads((folder / f"{name}.pickle").read_bytes())
    expected = kind.read(kind.of(np.r_[ROWS, ROWS[:3]]))
    np.testing.assert_allclose(kind.read(kind.feed(saved, ROWS[:3])), expected, 1e-13)


class Tagged(pk.Moments):
    def __init__(self, tag):
        super().__init__()
        self.tag = tag


def test_a_subclass_keeps_its_type_and_attributes():
    original = Tagged("volts").update([1, 3])
    for twin in (original.copy(), original + pk.Moments(), pickle.loads(pickle.dumps(original, 0))):
        assert (type(twin), twin.tag, twin.push(2).count) == (Tagged, "volts", 3)


def test_any_damage_is_refused():
    data = pk.Moments().update([1, 2]).to_bytes()
    damaged = [data[:n] for n in range(len(data))] + [data + b"\0"]
    damaged += [data[:i] + bytes([data[i] ^ 4]) + data[i + 1 :] for i in range(len(data))]
    for each in damaged:
        with pytest.raises(ValueError, match="saved"):
            pk.from_bytes(each)


def test_a_newer_format_asks_for_an_upgrade():
    data = pk.Moments().to_bytes()
    newer = data[:8] + struct.pack("<I", VERSION + 1) + data[12:-4]
    with pytest.raises(ValueError, match=rf"version {VERSION + 1}.*upgrade"):
        pk.from_bytes(newer + struct.pack("<I", zlib.crc32(newer)))


def test_a_failed_save_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    path = tmp_path / "state"
    pk.Moments().push(1).save(path)
    monkeypatch.setattr(os, "fsync", functools.partial(fail, OSError(28, "No space left")))
    with pytest.raises(OSError, match=r"No space.*state"):
        pk.Moments().save(path)
    assert (pk.load(path).count, os.listdir(tmp_path)) == (1, ["state"])


def fail(error, *_):
    raise error


@pytest.mark.skipif(os.name != "posix", reason="needs links and permission bits")
def test_save_follows_links_and_keeps_permissions(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    pk.Moments().push(1).save(link)
    assert (link.is_symlink(), target.stat().st_mode & 0o777, pk.load(target).count) == (
        True,
        0o600,
        1,
    )
