# SPDX-License-Identifier: GPL-2.0-only
"""Small images with members, for seeds.py."""
import bz2
import gzip
import io
import struct
import tarfile
from collections.abc import Iterator


def tape_file(*blocks: bytes, bad: int = -1) -> bytes:
    image = b""
    for number, block in enumerate(blocks):
        word = struct.pack("<I", len(block) | (number == bad) << 31)
        image += word + block + bytes(len(block) % 2) + word
    return image + bytes(4)


def tar() -> bytes:
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w", format=tarfile.USTAR_FORMAT) as out:
        for name, kind in ("a/b", b"0"), ("../c", b"1"), ("d", b"2"), ("d/e", b"5"):
            info = tarfile.TarInfo(name)
            info.type, info.linkname = kind, "a/b"
            out.addfile(info)
    return archive.getvalue()[:2560]


def cpio(*members: tuple[bytes, int, bytes]) -> bytes:
    """The odc format has no checksum, so changes to its names and sizes get through."""
    return b"".join(b"070707" + b"%06o" * 7 % (1, 1, mode, 0, 0, 2, 0) +
                    b"%011o%06o%011o" % (0, len(name) + 1, len(data)) + name + b"\0" + data
                    for name, mode, data in members + ((b"TRAILER!!!", 0, b""),))


def data_set(code: str, hdr2: str, *blocks: bytes) -> bytes:
    def labels(*texts: str) -> bytes:
        return tape_file(*(f"{text:80}".encode(code) for text in texts))

    return labels("HDR1NAME", "HDR2" + hdr2) + tape_file(*blocks, bad=1) + labels("EOF1NAME")


def members() -> Iterator[bytes]:
    odc = cpio((b"../../a", 0o104755, b"data"), (b"b", 0o100644, b"data"),
               (b"c/d", 0o120777, b"../b"), (b"c/d/e", 0o10644, b""))
    yield tape_file(tar())
    yield tape_file(odc)
    for whole in odc, gzip.compress(odc, mtime=0), bz2.compress(odc):
        yield tape_file(whole[:90], whole[90:100], whole[100:], bad=1)
    yield data_set("ascii", "F0001000005", b"one  ^^^^^", b"two")
    yield data_set("ascii", "D0001000010", b"0007one^^^", b"0009two")
    yield data_set("ascii", "S0001000000", b"10006a", b"20006b", b"30006c")
    yield data_set("cp037", "V0001000010", b"\0\11\0\0\0\5\1\0a", b"\0\11\0\0\0\5\2\0b")
    yield (tape_file(":BOF".encode("cp037") + b"\1\0\1\1\2\301\302\0\11\1\1\1\2\3\0\0") +
           tape_file(b"\0\0\0\2\1k\0\0\1\0\0\1a\0\0\0\1l\0\0\5\0\0\2", b"bc"))
    label = b"A       B       C       ".ljust(74, b"\0") + struct.pack(">hHHII", -4, 4, 256, 0, 2)
    yield (tape_file(b"STORE/RESTORE LABEL-HP/3000.") +
           tape_file(label.ljust(256, b"\0") + b"one two "))
    yield tape_file(b"\0\1\100\0\1\222\34\264\0\0", b"\377\377\200\1\2" + bytes(95))
