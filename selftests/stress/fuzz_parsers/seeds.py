#!/usr/bin/python3 -B
# SPDX-License-Identifier: GPL-2.0-only
"""seeds.py FUZZER: make its first inputs in seeds/, the same every time."""
import bz2
import gzip
import io
import json
import lzma
import os
import struct
import subprocess
import sys
import tarfile
import zipfile

from member_seeds import members

MARK = bytes(4)
DRIVER_FX2_OFFSET = 0x2FE0


def write(path, data):
    with open(path, "wb") as file:
        file.write(data)


def read(path):
    with open(path, "rb") as file:
        return file.read()


def qstimg(*args):
    """Status 3 and 4 tell of the bad records and losses that are wanted here."""
    status = subprocess.run(["qstimg", *args], capture_output=True, check=False)
    if status.returncode not in (0, 3, 4):
        sys.exit(status.stderr.decode())


def forge(*words):
    with open("forged", "wb") as file:
        subprocess.run(["forge", *words], stdout=file, check=True)
    return read("forged")


def record(data, simh_class=0):
    word = struct.pack("<I", simh_class << 28 | len(data))
    return word + data + bytes(len(data) % 2) + word


def image():
    extras = struct.pack("<III", 0xFFFFFFFE, 0xFFFEFFFF, 0xFFFFFFFF)
    write("plain.tap", record(b"abc") + record(bytes(300)) + MARK + record(b"de", 8) + MARK * 2)
    yield read("plain.tap")
    yield record(b"", 8) + record(b"private", 1) + b"\1\0\0\x70" + record(b"text", 14) + extras
    for kind in "e11", "tpc", "aws", "het":
        qstimg("convert", "plain.tap", "converted." + kind)
        yield read("converted." + kind)
    # A record in two pieces.
    yield struct.pack("<HHH2sHHH2s", 2, 0, 0x80, b"ab", 2, 2, 0x20, b"cd")
    yield record(b"ab") + MARK + b"P2Ss" + bytes(16)
    yield gzip.compress(read("plain.tap"), mtime=0)
    yield bz2.compress(read("plain.tap"))
    yield lzma.compress(read("plain.tap"), preset=0)
    with zipfile.ZipFile("packed.zip", "w") as packed:
        packed.writestr(zipfile.ZipInfo("plain.tap"), read("plain.tap"))
    yield read("packed.zip")


def listing():
    labels = [f"{text:80}" for text in ("VOL1SEED", "HDR1NAME", "HDR2F0008000080")]
    for code in "ascii", "cp037":
        yield b"".join(record(label.encode(code)) for label in labels) + MARK
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w", format=tarfile.USTAR_FORMAT) as tar:
        tar.addfile(tarfile.TarInfo("a\x1b[2Jname"))
    member = archive.getvalue()[:1024]
    yield record(member) + MARK + record(gzip.compress(member, mtime=0)) + MARK
    yield record(b"070707" + b"0" * 53 + b"000005" + b"0" * 11 + b"name\0") + MARK
    yield record(bytes(24) + struct.pack("<I", 60012) + bytes(996)) + MARK + record(b"ab", 8)


def manifest():
    # The passes must agree in enough records to be taken for one tape.
    same = b"".join(record(bytes([number]) + b"in both passes") for number in range(12))
    write("first.tap",
          same + record(b"a") + record(b"b", 8) + record(b"c") + MARK + record(b"d"))
    write("second.tap", same + record(b"x") + record(b"b") + record(b"", 8) + MARK)
    qstimg("merge", "first.tap", "second.tap", "seed.tap")
    seed = json.loads(read("seed.tap.json"))
    del seed["totals"], seed["files"]
    seed["passes"] = [{"pass": 0}]
    seed["errors"] = [{"pass": 0, "file": file, "block": 1, "record": 1} for file in (0, 1)]
    for block in 0, 1:
        seed["start"] = {"partition": 0, "file": 0, "block": block}
        yield json.dumps(seed).encode()


def capture():
    for kind in ("vcd", "vcd-vector", "csv-hex", "csv-iso", "csv-logic1", "csv-logic2",
                 "csv-samples", "logic2", "logic2-v1", "changes8", "changes32", "samples8",
                 "samples16"):
        yield forge("file=" + kind, "mhz=5", "ones,40")[:1500]
    yield forge("file=csv-logic2", "ones,10").decode().encode("utf-16")[:1500]
    yield (b"[device 1]\ncapturefile=logic-1\nunitsize=2\nsamplerate=5 MHz\nprobe11=RD\n\0\0" +
           forge("file=samples16", "mhz=5", "ones,40")[:1000])
    # One whole block, so that odd times reach the decoder.
    yield forge("file=logic2", "width=0", "1")


def signal():
    for words in (["1", "m2"], ["qic=11", "1", "a2"], ["c1,4,100", "2:lose,900"],
                  ["1:drop,100,30", "1:hiss,3000,20"], ["qic=11", "1:cut,2000", "2:flip,3"]):
        lines = forge("file=csv-logic2", "width=0", *words).decode().splitlines()[1:]
        rows = [line.split(",") for line in lines]
        times = [round(float(row[0]) * 1e7)
                 for row, before in zip(rows[1:], rows) if row[3] != before[3]]
        yield bytes(min(later - time, 255) for time, later in zip(times, times[1:]))


def firmware():
    def records(layout, count):
        return b"".join(struct.pack(layout, 16, 16 * i, i == count, bytes(16))
                        for i in range(count + 1))

    narrow = "<HHB16sx"
    yield records("<III16s", 4)
    yield records(narrow, 4)
    yield (b"MZ" + bytes(30) + records(narrow, 33)).ljust(DRIVER_FX2_OFFSET, b"\xff") + \
        records(narrow, 4)


def usb():
    for model, protocol in (0, 0), (0, 1), (0, 2), (2, 0), (4, 0):
        yield bytes([model, 0, protocol]) + bytes(60)


def quirks():
    yield b'# mine\n[drive]\nvendor = ARCHIVE ; why\nproduct = "VIPER 150*"\n[bridge]\nid: 1:2'
    yield "\ufeff[drive]\r\nname\u00a0= \u201cA\u201d # why\r\n".encode()


MAKERS = {"members": members, "quirks": quirks,
          "image": image, "list": listing, "manifest": manifest, "capture": capture,
          "signal": signal, "firmware": firmware, "usb": usb}
os.mkdir("seeds")
for number, content in enumerate(MAKERS[sys.argv[1]]()):
    write(f"seeds/{number:02}", content)
