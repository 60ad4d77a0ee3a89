# SPDX-License-Identifier: GPL-2.0-only
"""The netlist's logic under the driver's own code, the kernel's probe, and a reboot."""
import re
import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ..kicad import TOP, Project, run
from ..netlist import Netlist
from ..qic02 import BLOCK_BYTES, CONTROL, DATA, READ, READ_STATUS, STATUS_BYTES, US, WRITE
from ..tap import Tap, require
from .bench import IDLE_CONTROL, MS, PORT_PINS, SWITCH_RUN, SWITCH_SAFE, Bench

HERE = Path(__file__).parent
LINK = TOP / "drivers/qic02"
SOURCES = [LINK / f"{name}.c"
           for name in ("link", "parallel/pins", "parallel/handshake", "parallel/check")]
RETENSION, WRITE_FILEMARK = 0x24, 0x60
# The control register with nInit low, and as a PC's reset leaves it.
INIT_CONTROL, RESET_CONTROL = 0x08, 0x00


def build_host(scratch: Path) -> None:
    """Compile the driver's files as they are. Each kernel header forwards to kernel.h."""
    (scratch / "linux").mkdir(exist_ok=True)
    text = "".join(path.read_text() for path in
                   (*SOURCES, *LINK.rglob("*.h"), TOP / "drivers/core/backend.h"))
    for header in set(re.findall(r"#include <(linux/\w+\.h)>", text)):
        if header not in ("linux/types.h", "linux/mtio.h"):
            (scratch / header).write_text(f'#include "{HERE}/kernel.h"\n')
    (scratch / "drivers").mkdir(exist_ok=True)
    (scratch / "drivers/compat.h").touch()
    run("gcc", "-Wall", "-Werror", "-ffunction-sections", "-Wl,--gc-sections", f"-I{scratch}",
        f"-I{TOP}", "-include", HERE / "kernel.h", "-o", scratch / "host", HERE / "host.c",
        *SOURCES)


def run_driver(bench: Bench, program: Path) -> bytes:
    """Serve host.c's accesses, and return the bytes that it received."""
    received = bytearray()
    actions: dict[str, Callable[[int], int | None]] = {
        "wait": bench.wait, "set_forward": bench.set_forward, "received": received.append,
        "write_control": bench.write_control, "write_data": bench.write_data,
        "read_status": lambda _: bench.read_status(), "read_data": lambda _: bench.read_data()}
    with subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, text=True) as host:
        assert host.stdin and host.stdout and host.stderr
        for line in host.stdout:
            action, value = line.split()
            print(actions[action](int(value)) or 0, bench.logic.now_ns, file=host.stdin, flush=True)
        complaints = host.stderr.read()
    require(not host.returncode and not complaints, f"the driver failed: {complaints}")
    return bytes(received)


def check_driver(netlist: Netlist, program: Path, access_ns: int = 1000) -> None:
    bench = Bench(netlist, access_ns)
    bench.press_arm()
    received = run_driver(bench, program)
    block = bytes(index * 37 % 256 for index in range(BLOCK_BYTES))
    require(bench.drive.commands == [READ_STATUS, RETENSION, WRITE, WRITE_FILEMARK, READ],
            f"the drive got the commands {bytes(bench.drive.commands).hex(' ')}")
    require(bench.drive.tape == 2 * block, "the drive got other data than the driver wrote")
    require(received == STATUS_BYTES + block, "the driver read other bytes than the drive sent")
    for signal, edges in ("RST", [True, False]), ("ONL", [True, False, True]):
        require([true for name, true in bench.drive.edges if name == signal] == edges,
                f"{signal} moved when the driver did not move it")


def probe(bench: Bench) -> None:
    """What Linux 6.1 does to the pins when parport_pc loads and no printer answers."""
    def send(*values: int) -> None:
        bench.set_forward(True)
        for value in values:
            bench.write_data(value)
            bench.wait(2 * US)

    def control(*values: int, hold_ns: int = 0) -> None:
        for value in values:
            bench.write_control(value)
            bench.wait(hold_ns)

    # The tests for the ECR and for the port itself each pulse nAutoFd.
    control(IDLE_CONTROL, 0x0e, IDLE_CONTROL, IDLE_CONTROL, 0x0e, IDLE_CONTROL)
    # The test for PS/2 mode.
    bench.set_forward(False)
    bench.write_data(0x55)
    bench.write_data(0xaa)
    send(0x00)
    for last in False, True:
        # IEEE 1284.3: is there a multiplexer, and is there a daisy chain?
        send(0xaa, 0x55, 0xf0, 0x0f, 0x52, 0xad, 0x51)
        send(*2 * (0xaa, 0x55, 0x00, 0xff))
        # IEEE 1284: the request for a device ID, which times out.
        send(0x04)
        bench.wait(400 * US)
        control(0x06, hold_ns=35 * MS)
        control(IDLE_CONTROL)
        if not last:
            control(INIT_CONTROL, IDLE_CONTROL, hold_ns=50 * US)


def require_cut_off(bench: Bench, when: str) -> None:
    """Probe the port. The drive must see nothing of it, and the driver would find no adapter."""
    bench.drive.edges.clear()
    bench.drive.commands.clear()
    probe(bench)
    require(not bench.drive.edges, f"{when}, the probe reached the drive, as the commands "
            + bytes(bench.drive.commands).hex(" "))
    bench.write_data(0)
    require(not any(map(bench.drive.get, DATA + CONTROL)), f"{when}, the adapter holds a line true")
    require(not bench.is_low(PORT_PINS["RUN"]), f"{when}, pin 13 is low")


def check_power_on(netlist: Netlist) -> None:
    require_cut_off(Bench(netlist), "after power-on")


def check_armed_probe(netlist: Netlist) -> None:
    """If the probe were harmless anyway, the checks of the interlock would prove nothing."""
    bench = Bench(netlist)
    bench.forbids_contention = False
    bench.press_arm()
    bench.drive.set("EXC", False)
    probe(bench)
    require(("REQ", True) in bench.drive.edges and ("ONL", False) in bench.drive.edges,
            "the probe did not reach the drive")


def check_switch(netlist: Netlist) -> None:
    bench = Bench(netlist)
    bench.press_arm()
    bench.set_switch(SWITCH_SAFE)
    bench.press_arm()
    require_cut_off(bench, "at SAFE")
    bench.set_switch(SWITCH_RUN)
    require_cut_off(bench, "back at RUN, before ARM")


def check_reboot(netlist: Netlist) -> None:
    """Reset the PC while the drive has the bus, and then let its firmware and Linux start."""
    bench = Bench(netlist)
    bench.press_arm()
    bench.drive.set("DIR", True)
    bench.forbids_contention = False
    bench.write_control(RESET_CONTROL)
    bench.data = 0
    bench.set_forward(True)
    bench.wait(5 * US)
    bench.forbids_contention = True
    bench.wait(100 * MS)
    require(not bench.drive.commands, "the reset sent the drive a command")
    bench.write_control(IDLE_CONTROL)
    bench.wait(1000 * MS)
    require_cut_off(bench, "after a reboot")
    bench.press_arm()
    require(bench.is_low(PORT_PINS["RUN"]), "ARM does not work after a reboot")


def check(tap: Tap, project: Project) -> None:
    good = project.netlist
    tap.check("the driver's link compiles here", partial(build_host, project.scratch))
    tap.flush()
    driver = partial(check_driver, program=project.scratch / "host")
    for access_ns in 300, 1500:
        tap.check(f"the driver resets, writes and reads, at {access_ns} ns a port access",
                  partial(driver, good, access_ns=access_ns))
    for fault, netlist, message in (
            ("DB-25 pins 3 and 4 crossed", good.crossed("J1", 3, 4), "commands c0 22"),
            ("no pull-ups on the data lines", good.without("RN3"), "does not release"),
            ("U4 always on", good.moved("U4", 19, "GND"), "contention"),
            ("a timer so short that the driver's reset clears RUN", good.changed("C9", "100p"),
             "25 us|driver failed")):
        tap.planted(fault, partial(driver, netlist), message)

    tap.check("the kernel's probe reaches the drive if RUN is set",
              partial(check_armed_probe, good))
    tap.planted("no ARM button", partial(check_armed_probe, good.moved("SW2", 2, "open")),
                "did not reach")
    tap.check("the probe is cut off after power-on", partial(check_power_on, good))
    tap.planted("the timer's capacitor to ground",
                partial(check_power_on, good.moved("C9", 1, "GND")), "RST was true|after power-on")
    tap.check("the probe is cut off at SAFE, and ARM does nothing", partial(check_switch, good))
    tap.planted("REQ not gated by RUN", partial(check_switch, good.moved("U2", 5, "+5V")),
                "at SAFE, the probe reached")
    tap.check("the probe is cut off after a reboot", partial(check_reboot, good))
    tap.planted("the timer cut off from nInit", partial(check_reboot, good.moved("R3", 1, "GND")),
                "after a reboot, the probe reached the drive")
