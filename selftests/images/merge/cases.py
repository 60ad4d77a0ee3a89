# SPDX-License-Identifier: GPL-2.0-only
"""usage: cases.py NAME [IMAGE]

Merges that have one right result. Each is tried with the passes in both orders.
"""
import sys
from collections import Counter
from random import Random

from oracle import is_sound
from simh import MARK, Bad, Object, Pass, decode, merge

BAD = Bad()
ZERO = bytes(512)


def blocks(count: int, size: int = 512, seed: int = 0) -> list[Object]:
    rng = Random(seed)
    return [rng.randbytes(size) for _ in range(count)]


def lose(tape: list[Object], start: int, stop: int, *instead: Object) -> list[Object]:
    return tape[:start] + list(instead or [BAD]) + tape[stop:]


def gives(wanted: list[Object], status: int, *passes: Pass | list[Object]) -> dict:
    for order in passes, passes[::-1]:
        result = merge(*order)
        assert result.status == status, (result.status, result.report.get("warnings"))
        assert result.objects == wanted, [len(obj) for obj in result.objects]
    return result.report


def texts(report: dict) -> list[str]:
    return [conflict["text"] for conflict in report["conflicts"]]


def lost_count() -> None:
    tape = blocks(20) + [MARK] + blocks(20, seed=1) + [MARK]
    report = gives(tape, 0, lose(tape, 30, 31), lose(tape, 10, 13))
    assert [(r["record"], r["count"]) for r in report["repairs"]] == [(10, 3), (30, 1)]
    gives(tape, 0, lose(tape, 5, 5), lose(tape, 18, 23))
    gives(tape, 0, lose(tape, 0, 4), lose(tape, 38, 42))
    gives(lose(tape, 12, 13), 3, lose(tape, 10, 13), lose(tape, 12, 15))
    report = gives(tape, 3, tape[:20] + tape[21:], lose(tape, 3, 5))
    assert texts(report) == ["lacks a filemark"]
    gives(tape, 3, tape[:20] + tape[21:], lose(tape, 21, 22))


def split_blocks() -> None:
    tape = blocks(12, 2048) + [MARK]
    block = tape[6]
    assert isinstance(block, bytes)
    head, tail = block[:500], block[500:]
    ways: list[list[Object]] = [[Bad(head), tail], [BAD, tail], [head, Bad(tail)], [head, tail],
                                [BAD, block[500:900], BAD], [BAD, block[500:900], block[900:]]]
    for pieces in ways:
        gives(tape, 0, lose(tape, 6, 7, *pieces), tape)
        merged = merge(lose(tape, 6, 8, *pieces, BAD), lose(tape, 7, 9)).objects
        assert [obj for obj in merged if not isinstance(obj, Bad)] == tape[:7] + tape[8:]
    split = lose(tape, 6, 7, Bad(head), tail)
    gives(lose(tape, 6, 7, Bad(head), Bad(tail)), 3, split, lose(tape, 6, 7))
    gives(lose(tape, 6, 7, Bad(head), Bad(tail)), 3, split, split)
    short_last = lose(tape, 10, 12, BAD, head)
    gives(short_last, 3, short_last, short_last)
    usual_length = blocks(2, 500, seed=1) + [MARK] + lose(tape, 6, 7, BAD, head)
    gives(usual_length, 3, usual_length, usual_length)
    # Pieces of zeros, where the next anchor is far away and the passes drift apart before it.
    tape = [*blocks(2), *[ZERO] * 9, *blocks(30, seed=1), MARK]
    merged = merge(lose(tape, 5, 6, ZERO[:100], ZERO[100:]), lose(tape, 11, 30)).objects
    assert is_sound(tape, merged, reaches_end=True)


def doubled_blocks() -> None:
    tape = blocks(20) + [MARK]
    twice = tape[:8] + tape[7:]
    assert texts(gives(tape, 3, twice, tape)) == ["has a record twice"]
    gives(tape, 3, tape[:8] + tape[5:], tape)
    gives(tape, 3, tape[:1] + tape, tape)
    gives(tape, 0, tape[:8] + [BAD] + tape[5:], tape)
    gives(tape, 0, [BAD, tape[0], BAD] + tape, tape)
    gives(tape, 3, twice, tape, lose(tape, 6, 7))
    gives(twice, 3, twice, twice, tape)


def equal_blocks() -> None:
    runs: list[list[Object]] = [[ZERO] * 30, blocks(3, seed=2) * 10]
    for run in runs:
        tape = [*blocks(5), *run, *blocks(5, seed=1), MARK]
        gives(tape, 0, lose(tape, 10, 11), lose(tape, 20, 21))
        gives(tape, 0, lose(tape, 10, 16), lose(tape, 37, 39))
        # Either bad record may stand for more, so the length of the run is not known.
        gives(lose(tape, 20, 21), 3, lose(tape, 10, 16), lose(tape, 20, 21))


def hidden_periods() -> None:
    """Bad records make a block of periodic data look unique, in both passes."""
    period = blocks(5, seed=2)
    tape = blocks(3) + period * 2 + blocks(9, seed=1) + [MARK]
    gives(tape, 0, lose(tape, 10, 13, *[BAD] * 3), lose(tape, 3, 8, *[BAD] * 5))
    tape = blocks(2) + period * 4 + blocks(8, seed=1) + blocks(4, seed=3) * 3 + [MARK]
    gives(tape, 3, tape[:26] + tape[25:], lose(lose(tape, 27, 37, BAD, BAD), 8, 21, *[BAD] * 6))


def two_copies() -> None:
    for count in 40, 400:
        half = blocks(count) + [MARK]
        tape = half * 2
        gives(tape, 0, lose(lose(tape, count + 30, count + 32), 10, 13),
              lose(lose(tape, count + 11, count + 15), 20, 21))
        gives(tape, 0, Pass(half, "stopped", (0, 0)), Pass(half, "complete", (1, 0)))
        gives(lose(tape, 5, 6), 3, Pass(lose(half, 5, 6), "stopped", (0, 0)),
              Pass(half, "complete", (1, 0)))
        gives(tape, 0, Pass(tape[:count + 20], "stopped", (0, 0)),
              Pass(half[15:], "complete", (1, 15)))
        gives(lose(tape, count + 11, count + 13, BAD, BAD), 3,
              Pass(tape[:count + 11], "stopped", (0, 0)), Pass(half[12:], "complete", (1, 12)))


def continuations() -> None:
    tape = blocks(20) + [MARK] + blocks(20, seed=1) + [MARK]
    first = Pass(tape[:10], "stopped", (0, 0))
    rest = Pass(tape[13:], "complete", (0, 13))
    gives(tape, 0, first, Pass(tape[10:], "complete", (0, 10)))
    gives(lose(tape, 10, 13, BAD, BAD, BAD), 3, first, rest)
    gives(tape, 0, first, rest, tape[8:15])
    gives(lose(tape, 10, 23, BAD, MARK, BAD, BAD), 3, first, Pass(tape[23:], "complete", (1, 2)))
    gives(lose(tape, 10, 13), 3, first, rest._replace(origin=(0, 1 << 40)))
    for origin in None, (0, 0), (0, 3), (0, 10), (0, 15):
        gives(tape, 0, first, Pass(tape[7:], "complete", origin))
    report = gives(tape, 3, first, Pass(tape[7:], "complete", (3, 0)))
    assert texts(report) == ["lies in another file than its manifest says"]
    gives([], 1, first, tape[13:])
    # The pass that stopped does not show that its last block is all that the bad record hides.
    gives(lose(tape, 10, 12), 3, lose(tape, 9, 12), first)
    report = gives(tape[7:], 0, rest, Pass(tape[7:15], "stopped", (0, 7)))
    assert (report["start"]["file"], report["start"]["block"]) == (0, 7)
    # One bad record too many before the origin, and one too few after it, hide a block of zeros.
    tape = [*blocks(5), *[ZERO] * 11, *blocks(20, seed=1), MARK]
    uncounted = lose(lose(lose(tape, 20, 24), 13, 15), 3, 3)
    merged = merge(uncounted, Pass(tape[9:], "complete", (0, 9))).objects
    assert is_sound(tape, merged, reaches_end=True)


def unknown_order() -> None:
    tape = blocks(20) + [MARK]
    island = tape[12]
    assert isinstance(island, bytes)
    one = lose(tape, 5, 15, BAD, *tape[7:9], BAD)
    other = lose(tape, 5, 15, BAD, island, BAD)
    report = gives(lose(tape, 5, 15, BAD, Bad(island), *tape[7:9], BAD), 3, one, other)
    assert report["unplaced"] == 1
    gives(lose(tape, 5, 15, BAD, *tape[7:13], BAD), 3, one, other,
          lose(tape, 5, 15, BAD, *tape[8:13], BAD))


def other_tapes() -> None:
    common: list[Object] = [b"VOL1TAPE01".ljust(80), b"HDR1".ljust(80), MARK, *[ZERO] * 50]
    gives([], 1, common + blocks(3) + [MARK], common + blocks(3, seed=1) + [MARK])
    gives([], 1, common + [BAD] + blocks(5), common + blocks(9, seed=1))
    gives([], 1, blocks(1) + blocks(9, seed=1), blocks(1) + blocks(9, seed=2))
    gives([], 1, blocks(9), blocks(9), blocks(9, seed=1))
    gives(common, 0, common, lose(common, 9, 10))
    gives(common, 0, common, [])


def real_tape(path: str) -> None:
    """Two passes lose count in turn, with places between at which the tape does not repeat."""
    with open(path, "rb") as image:
        tape = decode(image.read())
    counts = Counter(tape)
    unique = [at for at, obj in enumerate(tape[:2000]) if obj != MARK and counts[obj] == 1]
    passes, rng = [tape, tape], Random(0)
    for turn, (start, stop) in enumerate(reversed(list(zip(unique, unique[1:]))[::3])):
        if not any(isinstance(obj, Bad) for obj in tape[start:stop + 1]):
            passes[turn % 2] = lose(passes[turn % 2], rng.randint(start, stop), stop)
    gives(tape, 3 if any(isinstance(obj, Bad) for obj in tape) else 0, *passes)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
