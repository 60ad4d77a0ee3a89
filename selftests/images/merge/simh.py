# SPDX-License-Identifier: GPL-2.0-only
"""Tapes as lists, and qstimg merge as a function of them. Nothing here uses the image library."""
import json
import os
import struct
import subprocess
from typing import NamedTuple, Optional

BAD_CLASS = 0x80000000


class Bad(NamedTuple):
    """A bad record. A good one is plain bytes."""
    data: bytes = b""


MARK = b""
Object = bytes | Bad
Origin = tuple[int, int]


class Pass(NamedTuple):
    """An image, and what its manifest says. Without a state it has no manifest."""
    objects: list[Object]
    state: Optional[str] = None
    origin: Optional[Origin] = None


class Result(NamedTuple):
    status: int
    objects: list[Object]
    report: dict


def encode(objects: list[Object]) -> bytes:
    parts = []
    for obj in objects:
        data = obj.data if isinstance(obj, Bad) else obj
        word = struct.pack("<I", len(data) | (BAD_CLASS if isinstance(obj, Bad) else 0))
        parts.append(word if obj == MARK else word + data + bytes(len(data) % 2) + word)
    return b"".join(parts)


def decode(image: bytes) -> list[Object]:
    objects: list[Object] = []
    at = 0
    while at < len(image):
        word, = struct.unpack_from("<I", image, at)
        if word == 0xffffffff:
            break
        length = word & ~BAD_CLASS
        data = image[at + 4:at + 4 + length]
        objects.append(Bad(data) if word & BAD_CLASS else data)
        at += 8 + length + length % 2 if word else 4
    return objects


def save(name: str, one: Pass) -> str:
    with open(name, "wb") as image:
        image.write(encode(one.objects))
    if one.state:
        start = one.origin and {"partition": 0, "file": one.origin[0], "block": one.origin[1]}
        with open(name + ".json", "w", encoding="ascii") as manifest:
            json.dump({"manifest": "qstimg", "version": 1, "state": one.state, "start": start},
                      manifest)
    return name


def merge(*passes: Pass | list[Object]) -> Result:
    """Works in the current directory, and leaves the files there until the next call."""
    for name in os.listdir():
        if name.startswith(("pass", "merged")):
            os.unlink(name)
    names = [save(f"pass{i}.tap", one if isinstance(one, Pass) else Pass(one))
             for i, one in enumerate(passes)]
    run = subprocess.run(["qstimg", "--json", "merge", "--format", "simh", *names, "merged.tap"],
                         capture_output=True, check=False)
    assert run.returncode in (0, 1, 3, 4), f"status {run.returncode}: {run.stderr!r}"
    assert os.path.exists("merged.tap") == (run.returncode != 1), run.stderr
    objects = []
    if run.returncode != 1:
        with open("merged.tap", "rb") as image:
            objects = decode(image.read())
    return Result(run.returncode, objects, json.loads(run.stdout))
