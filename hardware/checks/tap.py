# SPDX-License-Identifier: GPL-2.0-only
"""The results, in the Test Anything Protocol."""
import os
import re
import traceback
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor


class Failure(Exception):
    """The board is wrong. Any other exception means that a check is."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise Failure(message)


class Tap:
    """Checks run side by side, and flush() prints their results in order."""

    def __init__(self) -> None:
        self.group = ""
        self.count = 0
        self.failed = 0
        self.pool = ThreadPoolExecutor(len(os.sched_getaffinity(0)))
        self.pending: list[tuple[str, Future[object], str | None]] = []

    def check(self, name: str, run: Callable[[], object]) -> None:
        self.pending.append((name, self.pool.submit(run), None))

    def planted(self, fault: str, run: Callable[[], object], message: str) -> None:
        """Run a check on a board with a fault. It must fail, and with the message given."""
        self.pending.append((f"a planted fault is found: {fault}", self.pool.submit(run), message))

    def flush(self) -> None:
        for name, future, message in self.pending:
            error = future.exception()
            if error is None:
                passed, detail = message is None, "the check passed" if message else ""
            elif isinstance(error, Failure):
                passed, detail = bool(message and re.search(message, str(error))), str(error)
            else:
                passed, detail = False, "".join(traceback.format_exception(error))
            self.count += 1
            self.failed += not passed
            print("ok" if passed else "not ok", self.count, f"- {self.group}: {name}", flush=True)
            self.note(detail.partition("\n")[0][:150] if passed else detail)
        self.pending.clear()

    def note(self, text: str) -> None:
        for line in text.splitlines():
            print("#", line, flush=True)

    def finish(self) -> int:
        print(f"1..{self.count}")
        return 1 if self.failed else 0
