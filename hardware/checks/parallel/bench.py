# SPDX-License-Identifier: GPL-2.0-only
"""The adapter's logic between a PC's parallel port and a drive."""
from ..logic import Logic
from ..netlist import Netlist
from ..qic02 import DATA, Drive

PORT, CABLE, POWER, SWITCH, BUTTON = "J1", "J2", "J3", "SW1", "SW2"
SWITCH_RUN, SWITCH_SAFE = (2, 1), (2, 3)
MS = 1000000

# The DB-25 pin of each signal, typed from the adapter's specification and from no schematic.
PORT_PINS = {"HB0": 2, "HB1": 3, "HB2": 4, "HB3": 5, "HB4": 6, "HB5": 7, "HB6": 8, "HB7": 9,
             "XFR": 1, "REQ": 14, "RST": 16, "ONL": 17,
             "ACK": 10, "RDY": 11, "DIR": 12, "EXC": 15, "RUN": 13}
PORT_GROUND_PINS = range(18, 26)
# A PC's registers: for each pin its bit, and whether the port inverts it.
CONTROL_REGISTER = {1: (0, True), 14: (1, True), 16: (2, False), 17: (3, True)}
STATUS_REGISTER = {15: (3, False), 13: (4, False), 12: (5, False), 10: (6, False), 11: (7, True)}
IDLE_CONTROL = 0x0c


class Bench:
    """Everything has just been powered, with the switch at RUN and the port idle."""

    def __init__(self, netlist: Netlist, access_ns: int = 1000) -> None:
        self.logic = Logic(netlist, netlist.net(POWER, 4), netlist.net(POWER, 3))
        self.nets = netlist.parts[PORT].nets
        self.access_ns = access_ns
        self.drive = Drive(self.logic, CABLE)
        for pin in STATUS_REGISTER:
            self.logic.pull_up(self.nets[pin], 4700)
        self.logic.set_contact(SWITCH, SWITCH_RUN)
        self.data = 0xff
        self.forward = False
        self.forbids_contention = True
        self.write_control(IDLE_CONTROL)
        self.wait(500 * MS)

    def wait(self, duration_ns: int) -> None:
        end_ns = self.logic.now_ns + duration_ns
        while True:
            self.drive.react()
            if self.forward and self.forbids_contention:
                for signal in DATA:
                    self.logic.check_contention(self.nets[PORT_PINS[signal]])
            if self.logic.now_ns == end_ns:
                return
            self.logic.advance(min(due for due in (end_ns, self.drive.wake_ns,
                                                   self.logic.next_change_ns()) if due is not None))

    def press_arm(self) -> None:
        for pins in (1, 2), None:
            self.logic.set_contact(BUTTON, pins)
            self.wait(100 * MS)

    def set_switch(self, position: tuple[int, int]) -> None:
        for pins in None, position:
            self.logic.set_contact(SWITCH, pins)
            self.wait(10 * MS)

    def is_low(self, pin: int) -> bool:
        return self.logic.levels[self.nets[pin]] is not True

    def write_control(self, value: int) -> None:
        for pin, (bit, inverted) in CONTROL_REGISTER.items():
            self.logic.drive("the port", self.nets[pin], bool(value >> bit & 1) != inverted)
        self.wait(self.access_ns)

    def write_data(self, value: int) -> None:
        self.data = value
        for bit in range(8):
            self.logic.drive("the port", self.nets[2 + bit],
                             bool(value >> bit & 1) if self.forward else None)
        self.wait(self.access_ns)

    def set_forward(self, forward: int) -> None:
        self.forward = bool(forward)
        self.write_data(self.data)

    def read_data(self) -> int:
        value = sum((not self.is_low(2 + bit)) << bit for bit in range(8))
        self.wait(self.access_ns)
        return value

    def read_status(self) -> int:
        value = sum((self.is_low(pin) == inverted) << bit
                    for pin, (bit, inverted) in STATUS_REGISTER.items())
        self.wait(self.access_ns)
        return value
