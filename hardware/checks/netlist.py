# SPDX-License-Identifier: GPL-2.0-only
"""A circuit as KiCad exports it, and copies of it with a fault."""
import copy
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

from .tap import Failure

PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "": 1.0, "k": 1e3, "M": 1e6}


@dataclass
class Part:
    reference: str
    symbol: str
    value: str
    fields: dict[str, str]
    in_parts_list: bool
    nets: dict[int, str] = field(default_factory=dict)

    def quantity(self) -> float:
        """The value in ohms or farads."""
        match = re.fullmatch(r"([0-9.]+)([pnukM]?)", self.value)
        if not match:
            raise Failure(f"{self.reference} has the value {self.value}, which is not like 4.7k")
        return float(match[1]) * PREFIXES[match[2]]


class Netlist:
    def __init__(self, path: Path) -> None:
        root = ElementTree.parse(path).getroot()
        self.parts: dict[str, Part] = {}
        for comp in root.iter("comp"):
            self.parts[comp.attrib["ref"]] = Part(
                comp.attrib["ref"], comp.findall("libsource")[0].attrib["part"],
                comp.findtext("value", ""),
                {entry.attrib["name"]: entry.text or "" for entry in comp.iter("field")},
                comp.find("property[@name='exclude_from_bom']") is None)
        for net in root.iter("net"):
            for node in net:
                self.parts[node.attrib["ref"]].nets[int(node.attrib["pin"])] = net.attrib["name"]

    def net(self, reference: str, pin: int) -> str:
        return self.parts[reference].nets[pin]

    def pins(self, net: str) -> list[tuple[str, int]]:
        return [(part.reference, pin) for part in self.parts.values()
                for pin, name in part.nets.items() if name == net]

    def having(self, *symbols: str) -> list[Part]:
        return [part for part in self.parts.values() if part.symbol in symbols]

    def resistors(self) -> Iterator[tuple[str, str, float]]:
        """Each resistor's nets and ohms, those in networks included."""
        for part in self.parts.values():
            count = len(part.nets)
            if part.symbol == "R" or part.symbol.startswith("R_Pack"):
                pairs = [(pin, count + 1 - pin) for pin in range(1, count // 2 + 1)]
            elif part.symbol.startswith("R_Network"):
                pairs = [(1, pin) for pin in range(2, count + 1)]
            else:
                continue
            for one, other in pairs:
                yield part.nets[one], part.nets[other], part.quantity()

    def crossed(self, reference: str, one: int, other: int) -> "Netlist":
        return (self.moved(reference, one, self.net(reference, other))
                .moved(reference, other, self.net(reference, one)))

    def moved(self, reference: str, pin: int, net: str) -> "Netlist":
        result = copy.deepcopy(self)
        result.parts[reference].nets[pin] = net
        return result

    def changed(self, reference: str, value: str) -> "Netlist":
        result = copy.deepcopy(self)
        result.parts[reference].value = value
        return result

    def without(self, reference: str) -> "Netlist":
        result = copy.deepcopy(self)
        del result.parts[reference]
        return result
