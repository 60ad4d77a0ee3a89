# SPDX-License-Identifier: GPL-2.0-only
"""The netlist against the pin tables, and against the table in the manual."""
import re
from functools import partial

from .. import qic02
from ..kicad import TOP, Project
from ..logic import Logic
from ..netlist import Netlist
from ..qic02 import CONTROL, DATA, PINS, STATUS
from ..tap import Tap, require
from .bench import CABLE, PORT, PORT_GROUND_PINS, PORT_PINS, POWER, Bench


def check_supplies(netlist: Netlist) -> None:
    ground = netlist.net(POWER, 3)
    require(len(netlist.pins(netlist.net(POWER, 1))) == 1,
            f"{POWER} pin 1 may carry 24 V, and must be unconnected")
    require(netlist.net(POWER, 2) == ground, f"{POWER} pin 2 is not ground")
    require(sorted(netlist.pins(netlist.net(POWER, 4))) == [("F1", 1), (POWER, 4)],
            "the supply must go to the fuse alone")
    for pin in PORT_GROUND_PINS:
        require(netlist.net(PORT, pin) == ground, f"{PORT} pin {pin} is not ground")
    qic02.check_connector(netlist, CABLE, ground, netlist.net("F1", 2))


def settle(logic: Logic) -> None:
    """Wait out the filters, but not the timer."""
    logic.settle()
    logic.advance(logic.now_ns + 10 * qic02.US)


def check_signals(netlist: Netlist) -> None:
    """Pull each pin low in turn. The table's pin at the other end must follow, and no other."""
    bench = Bench(netlist)
    bench.press_arm()
    logic = bench.logic
    bench.drive.set("EXC", False)
    for signal in CONTROL:
        logic.drive("the port", netlist.net(PORT, PORT_PINS[signal]), None)
    ends = {PORT: PORT_PINS, CABLE: PINS}
    for source, signals, turned in ((PORT, DATA + CONTROL, False), (CABLE, STATUS, False),
                                    (CABLE, DATA, True)):
        bench.drive.set("DIR", turned)
        held = {"DIR"} if turned else set()
        for signal in signals:
            net = netlist.net(source, ends[source][signal])
            logic.drive("a probe", net, False)
            settle(logic)
            for connector, pins in ends.items():
                low = {name for name, pin in pins.items()
                       if logic.levels[netlist.net(connector, pin)] is not True}
                require(low == {signal} | held | ({"RUN"} & set(pins)),
                        f"{signal} pulled low at {source} gives {sorted(low)} at {connector}")
            logic.drive("a probe", net, None)


def check_manual(netlist: Netlist) -> None:
    text = (TOP / "Documentation/adapter.rst").read_text(encoding="utf-8")
    rows = re.findall(r"^(\w+) +\w+ +(\d+) +(U\d) +(\d+) +(\d+) +(\w+)$", text, re.M)
    require({row[0]: int(row[1]) for row in rows} == PORT_PINS, "the manual has other DB-25 pins")
    for signal, _, chip, _, chip_pin, cable_pin in rows:
        require(cable_pin == str(PINS.get(signal, "none")), f"the manual misplaces {signal}")
        require(signal == "RUN"
                or netlist.net(chip, int(chip_pin)) == netlist.net(CABLE, int(cable_pin)),
                f"the manual has {signal} on another pin of {chip}")


def check(tap: Tap, project: Project) -> None:
    good = project.netlist
    tap.check("grounds, unused pins, terminators and the power plug", partial(check_supplies, good))
    for fault, netlist, message in (
            ("pin 1 of the power plug connected", good.moved(POWER, 1, "+5V"), "24 V"),
            ("an odd pin of the cable open", good.moved(CABLE, 49, "open"), "pin 49"),
            ("a terminator of 470 ohms", good.changed("RN8", "470"), "ACK is wrongly")):
        tap.planted(fault, partial(check_supplies, netlist), message)

    tap.check("each signal joins the pins that the tables give, and no others",
              partial(check_signals, good))
    for fault, netlist, message in (
            ("DB-25 pins 3 and 4 crossed, which makes a retension an erase",
             good.crossed(PORT, 3, 4), r"HB1 pulled low at J1 gives \['HB2'\]"),
            ("two data lines crossed toward the port alone", good.crossed("U4", 17, 16),
             "HB1 pulled low at J2"),
            ("RDY and EXC crossed", good.crossed("U3", 17, 16), "RDY pulled low")):
        tap.planted(fault, partial(check_signals, netlist), message)

    tap.check("the manual's table is the netlist's", partial(check_manual, good))
    tap.planted("two gates exchanged", partial(check_manual, good.crossed("U2", 3, 6)), "ONL")
