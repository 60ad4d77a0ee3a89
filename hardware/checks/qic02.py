# SPDX-License-Identifier: GPL-2.0-only
"""The cable and a drive, typed from revision D of QIC-02 and from no schematic."""
from collections.abc import Callable, Generator

from .logic import Logic
from .netlist import Netlist
from .tap import require

# QIC-02 3.5
PINS = {"HB7": 12, "HB6": 14, "HB5": 16, "HB4": 18, "HB3": 20, "HB2": 22, "HB1": 24, "HB0": 26,
        "ONL": 28, "REQ": 30, "RST": 32, "XFR": 34, "ACK": 36, "RDY": 38, "EXC": 40, "DIR": 42}
UNUSED_PINS = 2, 4, 6, 8, 10, 44, 46, 48, 50
GROUND_PINS = range(1, 50, 2)
DATA = tuple(f"HB{bit}" for bit in range(8))
CONTROL = "ONL", "REQ", "RST", "XFR"
STATUS = "ACK", "RDY", "EXC", "DIR"

WRITE, READ, READ_STATUS = 0x40, 0x80, 0xc0
BLOCK_BYTES = 512
US = 1000
# Every bit is both true and false, and no two bits are alike.
STATUS_BYTES = bytes((0x00, 0x81, 0xaa, 0xcc, 0xf0, 0xff))

# What the drive waits for: a number of nanoseconds, or a condition.
Steps = Generator[int | Callable[[], bool], None, None]


def check_connector(netlist: Netlist, connector: str, ground: str, supply: str) -> None:
    """The pins that carry no signal (3.5), and the host's terminators (3.3)."""
    for pin in GROUND_PINS:
        require(netlist.net(connector, pin) == ground, f"{connector} pin {pin} is not ground")
    for pin in UNUSED_PINS:
        require(len(netlist.pins(netlist.net(connector, pin))) == 1,
                f"{connector} pin {pin} must be unconnected")
    for signal, pin in PINS.items():
        net = netlist.net(connector, pin)
        found = sorted((ohms, other if one == net else one)
                       for one, other, ohms in netlist.resistors() if net in (one, other))
        require(found == ([] if signal in CONTROL else [(220, supply), (330, ground)]),
                f"{signal} is wrongly terminated: {found}")


class Drive:
    """The handshakes of 3.6. It keeps what is written, and READ gives the first block."""

    def __init__(self, logic: Logic, connector: str) -> None:
        self.logic = logic
        self.nets = {signal: logic.netlist.net(connector, pin) for signal, pin in PINS.items()}
        for signal in DATA + CONTROL:
            logic.pull_up(self.nets[signal], 220)
        self.commands: list[int] = []
        self.tape = bytearray()
        self.edges: list[tuple[str, bool]] = []
        self.seen = dict.fromkeys(CONTROL, False)
        self.wake_ns: int | None = None
        self.condition: Callable[[], bool] = lambda: True
        self.steps: Steps = self._serve()
        self.set("EXC", True)

    def get(self, signal: str) -> bool:
        return self.logic.levels[self.nets[signal]] is not True

    def set(self, signal: str, true: bool) -> None:
        self.logic.drive("the drive", self.nets[signal], False if true else None)

    def react(self) -> None:
        """Take every step that the lines and the time allow."""
        while True:
            self.logic.settle()
            for signal in CONTROL:
                if self.get(signal) != self.seen[signal]:
                    self.seen[signal] ^= True
                    self.edges.append((signal, self.seen[signal]))
                    if signal == "RST" and self.seen[signal]:
                        self.steps, self.wake_ns = self._reset(), self.logic.now_ns
            if not (self.condition() if self.wake_ns is None
                    else self.wake_ns <= self.logic.now_ns):
                return
            step = next(self.steps)
            if isinstance(step, int):
                self.wake_ns = self.logic.now_ns + step
            else:
                self.wake_ns, self.condition = None, step

    def _put(self, byte: int) -> None:
        for bit, signal in enumerate(DATA):
            self.set(signal, bool(byte >> bit & 1))

    def _take(self) -> int:
        return sum(self.get(signal) << bit for bit, signal in enumerate(DATA))

    def _until(self, signal: str, true: bool) -> Steps:
        yield lambda: self.get(signal) == true

    def _reset(self) -> Steps:
        start_ns = self.logic.now_ns
        self._put(0)
        for signal in STATUS:
            self.set(signal, signal == "EXC")
        yield from self._until("RST", False)
        require(self.logic.now_ns - start_ns > 25 * US, "RST was true for under 25 us")
        yield from self._serve()

    def _serve(self) -> Steps:
        while True:
            yield from self._until("REQ", True)
            command = self._take()
            self.commands.append(command)
            require(self.get("ONL") or command not in (READ, WRITE), "a transfer without ONL")
            self.set("RDY", False)
            self.set("EXC", False)
            yield 60 * US
            require(self._take() == command or not self.get("REQ"), "the command was not held")
            self.set("RDY", True)
            yield from self._until("REQ", False)
            yield 30 * US
            self.set("RDY", False)
            yield 30 * US
            if command == READ_STATUS:
                yield from self._send_status()
            elif command == WRITE:
                yield from self._receive_blocks()
            elif command == READ:
                yield from self._send_block()
            self.set("RDY", True)

    def _send_status(self) -> Steps:
        self.set("DIR", True)
        for byte in STATUS_BYTES:
            self._put(byte)
            self.set("RDY", True)
            yield from self._until("REQ", True)
            self.set("RDY", False)
            self._put(0)
            yield from self._until("REQ", False)
            yield 20 * US
        self.set("DIR", False)
        yield 20 * US

    def _receive_blocks(self) -> Steps:
        while True:
            self.set("RDY", True)
            yield lambda: self.get("XFR") or self.get("REQ")
            if self.get("REQ"):
                return
            yield from self._receive_block()

    def _receive_block(self) -> Steps:
        for _ in range(BLOCK_BYTES):
            yield from self._until("XFR", True)
            self.set("RDY", False)
            self.tape.append(self._take())
            yield 560
            self.set("ACK", True)
            yield from self._until("XFR", False)
            yield 560
            self.set("ACK", False)
        yield 110 * US

    def _send_block(self) -> Steps:
        self.set("DIR", True)
        self.set("RDY", True)
        for byte in self.tape[:BLOCK_BYTES]:
            self._put(byte)
            self.set("ACK", True)
            yield from self._until("XFR", True)
            self.set("RDY", False)
            self._put(0)
            yield 560
            self.set("ACK", False)
            yield from self._until("XFR", False)
        yield 110 * US
        self.set("DIR", False)
