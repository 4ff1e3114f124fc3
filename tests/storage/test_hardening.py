"""Damaged state, sudden death and long lives."""

import contextlib
import json
import random
import struct
import subprocess
import sys
import time
import tracemalloc
import warnings
import zlib

import pytest
from accumulators import KINDS, ONLINES, ROWS
from processes import run_python

import pkafast as pk
from pkafast._storage.format import MAGIC, PREAMBLE, VERSION

ODD_VALUES = [
    None,
    True,
    -1,
    0,
    1,
    3,
    9,
    2**31,
    2**63,
    10**30,
    1.5,
    float("nan"),
    "",
    "x",
    "<f8",
    "<i8",
    "|u1",
    "O",
    "numba",
    "Grouped",
    "GroupedCovariance",
    "Moments",
    "Covariance",
    [],
    [0],
    [[]],
    ["a"],
    [0, 2**40],
    [2**20] * 3,
    [1] * 70,
    {},
]


def mutate_json(random, node):
    keys = (
        list(node) if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else []
    )
    if not keys or random.random() < 0.15:
        return json.loads(json.dumps(random.choice(ODD_VALUES)))
    key = random.choice(keys)
    if random.random() < 0.1:
        del node[key]
    else:
        node[key] = mutate_json(random, node[key])
    return node


def mutant(random, data):
    """Damaged, but with its lengths and checksum made valid again."""
    described = PREAMBLE.unpack_from(data)[2]
    body = data[PREAMBLE.size : -4]
    description, arrays = bytearray(body[:described]), bytearray(body[described:])
    choice = random.random()
    if choice < 0.6:
        description = json.dumps(mutate_json(random, json.loads(description))).encode()
    elif choice < 0.9:
        target = random.choice([description, arrays or description])
        for _ in range(random.randint(1, 12)):
            target[random.randrange(len(target))] = random.choice(
                [0, 127, 255, random.randrange(256)]
            )
    else:
        arrays = arrays[: random.randrange(len(arrays) + 1)]
    size = PREAMBLE.size + len(description) + len(arrays) + 4
    content = PREAMBLE.pack(MAGIC, VERSION, len(description), size) + description + arrays
    return content + struct.pack("<I", zlib.crc32(content))


@pytest.mark.parametrize("name", KINDS | ONLINES)
def test_mutated_state_is_refused_or_usable_and_never_large(name):
    kind, seeded, refused = (KINDS | ONLINES)[name], random.Random(name), 0
    originals = [kind.of(ROWS).to_bytes(), kind.of(ROWS).to_bytes(), kind.empty().to_bytes()]
    for _ in range(1200):
        data = mutant(seeded, seeded.choice(originals))
        tracemalloc.start()
        try:
            loaded = pk.from_bytes(data)
        except ValueError:
            refused += 1
            continue
        finally:
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            assert peak < 200_000
        assert pk.from_bytes(loaded.to_bytes()) == loaded
        with contextlib.suppress(ValueError, TypeError), warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            warnings.filterwarnings("ignore", "the columns are", UserWarning)
            repr(loaded if name in ONLINES else loaded + loaded)
            if type(loaded) is type(kind.empty()):
                kind.read(kind.feed(loaded, ROWS))
    assert 400 < refused < 1150


def pairwise_state_with(count, instead_of):
    """Its columns have 29 rows without gaps. Of the rest they have 41 and 43, and share 37."""
    gap = float("nan")
    state = pk.Covariance("pairwise").update([[1.5, 2.5]] * 29)
    state.update([[1.5, 2.5]] * 37 + [[1.5, gap]] * 4 + [[gap, 2.5]] * 6)
    content, old = state.to_bytes()[:-4], struct.pack("<q", instead_of)
    assert old in content
    content = content.replace(old, struct.pack("<q", count))
    return content + struct.pack("<I", zlib.crc32(content))


@pytest.mark.parametrize("instead_of", [29, 37, 41])
def test_no_count_of_a_loaded_pair_wraps_around(instead_of):
    loaded = pk.from_bytes(pairwise_state_with(2**62, instead_of))
    before = loaded.copy()
    with pytest.raises(ValueError, match=r"2\*\*63"):
        loaded.merge(before)
    assert loaded == before
    with pytest.raises(ValueError, match=r"2\*\*63"):
        pk.from_bytes(pairwise_state_with(2**63 - 1, instead_of))


def test_deep_nesting_and_huge_files_are_refused(tmp_path):
    content = PREAMBLE.pack(MAGIC, 1, 10**5, 10**5 + 28) + b"[" * 10**5
    with pytest.raises(ValueError, match="damaged"):
        pk.from_bytes(content + struct.pack("<I", zlib.crc32(content)))
    (tmp_path / "claims").write_bytes(PREAMBLE.pack(MAGIC, 1, 10, 2**60) + bytes(100))
    with pytest.raises(ValueError, match="truncated"):
        pk.load(tmp_path / "claims")


def test_a_process_killed_during_save_leaves_a_whole_file(tmp_path):
    path, seeded = tmp_path / "state", random.Random(0)
    code = f"""
import numpy as np, pkafast as pk
moments = pk.Moments(0)
while True:
    moments.push(np.ones(50_000)).save({str(path)!r})
    print(flush=True)
"""
    for _ in range(8):
        with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as saver:
            saver.stdout.readline()
            time.sleep(seeded.uniform(0, 0.03))
            saver.kill()
        assert pk.load(path).mean().tolist() == [1] * 50_000


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.measures_memory
def test_a_million_updates_leak_nothing():
    code = """
        import contextlib, sys, pyarrow as pa
        x, nulls, prior = np.arange(8.0), pa.array([1.0, None]), pk.Stats(5, 1.0, 2.0)
        whole, columns, pairs, groups = pk.Moments(), pk.Moments(0), pk.Covariance(), pk.Grouped()
        def work(rounds):
            for i in range(rounds):
                whole.update(x).push(1.5).var(), pk.update(prior, [1.0]), pk.var(x, keepdims=True)
                if i % 100 == 0:
                    columns.update(nulls).copy(), pairs.update(x.reshape(4, 2)), groups.update(x, x)
                    with contextlib.suppress(ValueError):
                        whole.update(x, -x)
            return int(open("/proc/self/statm").read().split()[1]) * 4096, sys.getrefcount(x)
        (before, held), (after, still_held) = work(300_000), work(1_000_000)
        print(after - before, still_held - held)
    """
    grown, references = map(int, run_python(code).split())
    assert (grown < 300_000, references) == (True, 0)
