# SPDX-License-Identifier: GPL-2.0-only
"""Random tapes, and damaged passes over them that remember where each record came from."""
from random import Random
from typing import NamedTuple, Optional, Sequence

from simh import MARK, Bad, Object, Origin, Pass


class Read(NamedTuple):
    """An object of a pass, and the blocks of the tape for which it stands.

    A piece of a block or a second copy stands for none, and so may a bad record.
    """
    obj: Object
    blocks: range

    @property
    def is_right(self) -> bool:
        return not isinstance(self.obj, Bad) and len(self.blocks) == 1


class Reading(NamedTuple):
    reads: list[Read]
    covers: range
    state: Optional[str]
    origin: Optional[Origin]

    def image(self) -> Pass:
        return Pass([read.obj for read in self.reads], self.state, self.origin)


def make_tape(rng: Random) -> list[bytes]:
    """Files of fixed or mixed lengths, with runs of zeros, periodic data and stray copies."""
    tape: list[bytes] = []
    for _ in range(rng.randint(1, 4)):
        size, mixed = rng.choice((32, 80, 512)), rng.random() < 0.3
        tape.append(rng.randbytes(size))
        for _ in range(rng.randint(0, 6)):
            kind = rng.random()
            if kind < 0.15:
                tape += [bytes(size)] * rng.randint(1, 15)
            elif kind < 0.25:
                tape += [rng.randbytes(size) for _ in range(rng.randint(1, 5))] * rng.randint(2, 6)
            else:
                tape += [rng.randbytes(rng.randint(16, 600) if mixed else size)
                         for _ in range(rng.randint(1, 15))]
        tape += [MARK] * rng.choice((1, 1, 1, 2))
    return tape if rng.random() < 0.8 else tape + [rng.randbytes(80) for _ in range(3)]


def origin_of(tape: Sequence[Object], at: int) -> Origin:
    marks = [k for k in range(at) if tape[k] == MARK]
    return len(marks), at - (marks[-1] + 1 if marks else 0)


def bad_record(rng: Random, block: bytes) -> Bad:
    return Bad(rng.choice((b"", b"", block, rng.randbytes(len(block)))))


def read_with_errors(rng: Random, tape: list[bytes], covers: range, rate: float,
                     keeps_count: bool) -> list[Read]:
    """The errors that a drive reports."""
    reads, at = [], covers.start
    while at < covers.stop:
        if rng.random() >= rate:
            reads.append(Read(tape[at], range(at, at + 1)))
            at += 1
            continue
        for _ in range(rng.choice((1, 1, 1, 2, 5))):
            if at == covers.stop:
                break
            count = 1 if keeps_count else rng.choice((0, 1, 1, 2, 3, rng.randint(4, 20)))
            blocks = range(at, min(at + count, covers.stop))
            reads.append(Read(bad_record(rng, tape[at]), blocks))
            at = blocks.stop
    return reads


def misread(rng: Random, tape: list[bytes], at: int) -> list[Read]:
    """The ways in which a drive gives wrong records for one block, and calls them good."""
    block, none, one = tape[at], range(at, at), range(at, at + 1)
    if block == MARK:
        return []
    cut = rng.randint(4, len(block) - 4)
    head, tail = block[:cut], block[cut:]
    return rng.choice((
        [Read(Bad(head), one), Read(tail, none)],
        [Read(Bad(), one), Read(tail, none)],
        [Read(head, none), Read(Bad(tail), one)],
        [Read(head, none), Read(tail, none)],
        [Read(block, one), Read(block, none)],
        [Read(block, one), Read(Bad(), none), Read(block, none)],
    ))


def add_misreads(rng: Random, tape: list[bytes], readings: list[Reading]) -> None:
    """Nothing can show a misread unless another pass reads the place and its surroundings."""
    taken: set[int] = set()
    for _ in range(rng.randint(1, 4)):
        victim, witness = rng.sample(readings, 2)
        at = rng.randrange(len(tape))
        unique = [k for k, block in enumerate(tape) if block and tape.count(block) == 1]
        start = max((k for k in unique if k < at), default=0)
        stop = min((k for k in unique if k > at), default=None)
        if stop is None or taken & set(range(start, stop + 1)):
            continue
        clean = [Read(tape[k], range(k, k + 1)) for k in range(start, stop + 1)]
        if all(clean[0] in one.reads and one.reads[one.reads.index(clean[0]):][:len(clean)] == clean
               for one in (victim, witness)):
            k = victim.reads.index(clean[at - start])
            victim.reads[k:k + 1] = misread(rng, tape, at)
            taken.update(range(start, stop + 1))


def make_readings(rng: Random, tape: list[bytes], keeps_count: bool) -> list[Reading]:
    readings = []
    partial = not keeps_count and rng.random() < 0.4
    for number in range(rng.choice((2, 2, 2, 3, 3, 5))):
        start, stop = 0, len(tape)
        if partial and number and rng.random() < 0.7:
            start = rng.randrange(stop)
        if partial and rng.random() < (0.3 if number else 0.8):
            stop = rng.randint(start + 1, stop)
        covers = range(start, stop)
        reads = read_with_errors(rng, tape, covers, rng.choice((0, 0.02, 0.05, 0.15)), keeps_count)
        state = "complete" if stop == len(tape) else "stopped"
        has_manifest = covers != range(len(tape)) or rng.random() < 0.5
        readings.append(Reading(reads, covers, state if has_manifest else None,
                                origin_of(tape, start) if has_manifest else None))
    if not keeps_count:
        add_misreads(rng, tape, readings)
    return readings


def spoil_origin(rng: Random, tape: list[bytes], readings: list[Reading]) -> None:
    """Take away or falsify the origin of a pass whose first records another pass has too."""
    for i, one in enumerate(readings):
        first = one.reads[:3]
        if one.covers.start and rng.random() < 0.5 and len(first) == 3 and all(
                read.is_right and read.obj != MARK and tape.count(tape[read.blocks.start]) == 1 and
                read in readings[0].reads for read in first):
            file, block = origin_of(tape, one.covers.start)
            readings[i] = one._replace(origin=rng.choice(
                (None, (0, 0), (file, max(block + rng.randint(-5, 5), 0)))))
