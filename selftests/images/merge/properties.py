# SPDX-License-Identifier: GPL-2.0-only
"""usage: properties.py PROPERTY FIRST_SEED COUNT

Merges random passes in the current directory, and prints each seed that fails.
"""
import sys
from random import Random

import oracle
from damage import Reading, make_readings, make_tape, read_with_errors, spoil_origin
from simh import MARK, Bad, Object, Pass, Result, merge


def merge_in_two_orders(rng: Random, passes: list[Pass]) -> Result:
    result = merge(*passes)
    turn = rng.randrange(len(passes) - 1)
    other = merge(*(passes[turn:] + passes[:turn])[::-1])
    assert result[:2] == other[:2], "the order of the passes matters"
    return result


def are_connected(tape: list[bytes], readings: list[Reading]) -> bool:
    unique = oracle.unique_blocks(tape)
    blocks = [unique & set().union(*oracle.held(one)) for one in readings]
    reached = set(blocks[0])
    for _ in blocks:
        reached.update(*(own for own in blocks if own & reached))
    return all(own & reached for own in blocks)


def damaged(rng: Random) -> bool:
    """Every kind of damage. Returns False if the passes hold too little to judge the merge."""
    tape = make_tape(rng)
    readings = make_readings(rng, tape, keeps_count=False)
    spoil_origin(rng, tape, readings)
    if oracle.errors_cancel(tape, readings) or oracle.periods_look_unique(readings):
        return False
    status, merged, report = merge_in_two_orders(rng, [one.image() for one in readings])
    if status == 1:
        assert not are_connected(tape, readings), report["error"]
        return False
    complete = any(one.covers.stop == len(tape) for one in readings)
    assert oracle.is_sound(tape, merged, complete), "a record is wrong, missing or doubled"
    for stretch in oracle.certain_stretches(tape, readings):
        assert oracle.find(merged, tape[stretch.start:stretch.stop]) >= 0, f"{stretch} is lost"
    if any([read.obj for read in one.reads] == tape for one in readings):
        assert merged == tape, "one pass alone is better"
    loses = merged != tape or report["conflict_count"]
    assert status == (4 if not complete else 3 if loses else 0), f"the status is {status}"
    if all(read.is_right or isinstance(read.obj, Bad) for one in readings for read in one.reads):
        skips = any(sum(len(read.blocks) for read in one.reads) < len(one.covers)
                    for one in readings)
        assert skips or not report["conflict_count"], report["conflicts"]
    return True


def counted(rng: Random) -> bool:
    """Passes that keep count give every block that any of them holds, even among zeros."""
    tape = make_tape(rng)
    passes = [one.image() for one in make_readings(rng, tape, keeps_count=True)]
    status, merged, _ = merge_in_two_orders(rng, passes)
    wanted = [block if any(one.objects[at] == block for one in passes) else None
              for at, block in enumerate(tape)]
    assert [None if isinstance(obj, Bad) else obj for obj in merged] == wanted, "blocks are lost"
    assert status == (0 if merged == tape else 3), f"the status is {status}"
    return True


def unrelated(rng: Random) -> bool:
    """Two tapes with the same label and the same runs of zeros."""
    common = [b"VOL1TAPE01".ljust(80), MARK, *[bytes(512)] * rng.randint(0, 30)]
    tapes = [common + make_tape(rng) + common[2:] for _ in range(2)]
    passes: list[list[Object]] = [
        [read.obj for read in read_with_errors(rng, tape, range(len(tape)), 0.03, False)]
        for tape in tapes]
    if any(sum(not isinstance(obj, Bad) and obj not in common for obj in one) < 5
           for one in passes):
        return False
    assert merge(*passes).status == 1, "they were merged"
    return True


def main(name: str, first: int, count: int) -> int:
    test = {test.__name__: test for test in (damaged, counted, unrelated)}[name]
    judged = failed = 0
    for seed in range(first, first + count):
        try:
            judged += test(Random(seed))
        except AssertionError as error:
            print(f"{name}, seed {seed}: {error}")
            failed += 1
    print(f"{name}: of {count} seeds, {judged} passed and {failed} failed")
    return failed > 0 or judged < count // 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3])))
