# SPDX-License-Identifier: GPL-2.0-only
"""What a merge must give. This knows the true tape and each record's source, and aligns nothing."""
from collections import Counter
from itertools import combinations, groupby, permutations

from damage import Read, Reading, origin_of
from simh import MARK, Bad, Object


def find(tape: list, run: list, start: int = 0) -> int:
    return next((at for at in range(start, len(tape) - len(run) + 1)
                 if tape[at:at + len(run)] == run), -1)


def is_sound(tape: list[bytes], merged: list[Object], reaches_end: bool) -> bool:
    """Whether the tape results from putting any blocks, or none, in place of each bad record."""
    runs: list[list[Object]] = [[]]
    for obj in merged + ([] if reaches_end else [Bad()]):
        if isinstance(obj, Bad):
            runs.append([])
        else:
            runs[-1].append(obj)
    if len(runs) == 1 or tape[:len(runs[0])] != runs[0]:
        return runs[0] == tape
    at = len(runs[0])
    for run in runs[1:-1]:
        at = find(tape, run, at)
        if at < 0:
            return False
        at += len(run)
    end = len(tape) - len(runs[-1])
    return at <= end and tape[end:] == runs[-1]


def unique_blocks(tape: list[bytes]) -> set[int]:
    counts = Counter(tape)
    return {at for at, block in enumerate(tape) if block != MARK and counts[block] == 1}


def held(reading: Reading) -> list[set[int]]:
    """The runs of blocks that a pass read without an error. -1 is the beginning of the tape."""
    runs = []
    first = [Read(MARK, range(-1, 0))] if reading.covers.start == 0 else []
    for is_right, reads in groupby(first + reading.reads, lambda read: read.is_right):
        if is_right:
            runs.append({read.blocks.start for read in reads})
    return runs


def certain_stretches(tape: list[bytes], readings: list[Reading]) -> list[range]:
    """The stretches that must be recovered.

    Runs that share a unique block form one stretch. Its place is certain if the passes show,
    for each other stretch, which of the two comes first.
    """
    unique = unique_blocks(tape) | {-1}
    stretches: list[set[int]] = []
    for run in (run & unique for one in readings for run in held(one) if run & unique):
        joined = run.union(*(other for other in stretches if other & run))
        stretches = [other for other in stretches if not other & run] + [joined]
    # Periodic data of which a pass has read only one period looks unique, and claims a place.
    anchored = [run for one in readings for run in held(one) if run & unique]
    rivals = [run for one in readings for run in held(one)
              if any(one.image().objects.count(tape[at]) == 1 and any(tape[at]) for at in run)
              and not any(run <= other for other in anchored)]
    stretches = sorted(stretches + rivals, key=min)
    later: list[set[int]] = [set() for _ in stretches]
    for one in readings:
        seen = [i for i, stretch in enumerate(stretches)
                if any(stretch == run or stretch & run & unique for run in held(one))]
        for i, k in combinations(seen, 2):
            later[i].add(k)
    for i in reversed(range(len(stretches))):
        later[i].update(*(later[k] for k in list(later[i])))
    return [range(max(min(stretch), 0), max(stretch) + 1) for i, stretch in enumerate(stretches)
            if stretch not in rivals and all(i in later[k] for k in range(i))
            and len(later[i]) == len(stretches) - i - 1]


def misleads(a: list[Read], b: list[Read]) -> bool:
    """Whether two lists of reads agree record by record, although that pairs the wrong ones."""
    pairs = list(zip(a, b))
    agree = all(isinstance(x.obj, Bad) or isinstance(y.obj, Bad) or x.obj == y.obj
                for x, y in pairs)
    return agree and any(len(read.blocks) != 1 for read in a + b)


def seems_to_precede(a: Reading, b: Reading, unique: set[int]) -> bool:
    """Whether a has lost count so that it seems to end where b begins, or on the wrong side."""
    if not b.origin or a.covers.stop == b.covers.start:
        return False
    start = a.origin or (0, 0)
    file, block = origin_of([read.obj for read in a.reads], len(a.reads))
    end = (start[0] + file, block + (0 if file else start[1]))
    ours, theirs = (unique & set().union(*held(one)) for one in (a, b))
    overlaps = any(at >= b.covers.start for at in ours)
    return not ours & theirs and (end == b.origin or (end < b.origin) == overlaps)


def periods_look_unique(readings: list[Reading]) -> bool:
    """Whether two passes each hold just one copy of a periodic block, and not the same copy."""
    only_copies = []
    for one in readings:
        counts = Counter(read.obj for read in one.reads)
        only_copies.append({read.obj: read.blocks for read in one.reads
                            if read.is_right and counts[read.obj] == 1 and any(read.obj)})
    return any(a[block] != b[block] for a, b in combinations(only_copies, 2)
               for block in a.keys() & b.keys())


def errors_cancel(tape: list[bytes], readings: list[Reading]) -> bool:
    """Whether lost counts cancel out between the same two unique blocks of two passes.

    They are then exactly what two passes that kept count would be, over another tape.
    """
    unique = unique_blocks(tape)
    for a, b in combinations((one.reads for one in readings), 2):
        shared = [(i, b.index(read)) for i, read in enumerate(a)
                  if read.is_right and read.blocks.start in unique and read in b]
        bounds = [(-1, -1), *shared, (len(a), len(b))]
        for (i, j), (k, m) in zip(bounds, bounds[1:]):
            if k - i == m - j and misleads(a[i + 1:k], b[j + 1:m]):
                return True
    return any(seems_to_precede(a, b, unique) for a, b in permutations(readings, 2))
