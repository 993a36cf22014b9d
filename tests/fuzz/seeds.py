#!/usr/bin/python3
"""Write small valid files for the fuzzers to start from, into FOLDER/TARGET/."""

import struct
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0.5), (0, 1, 0)]
FLAT = [x for corner in CORNERS for x in corner]
ROWS = "".join(f"{x} {y} {z}\n" for x, y, z in CORNERS).encode()


def bgeo():
    def name(text):
        return struct.pack(">h", len(text)) + text

    head = b"BgeoV" + struct.pack(">9i", 5, 4, 0, 0, 0, 3, 0, 0, 0)
    head += name(b"v") + struct.pack(">hi3f", 3, 5, 0, 0, 0)
    head += name(b"id") + struct.pack(">hii", 1, 1, 0)
    head += name(b"tag") + struct.pack(">hii", 1, 4, 1) + name(b"water")
    points = (struct.pack(">7f2i", *corner, 1, 1, 2, 3, i, 0) for i, corner in enumerate(CORNERS))
    return [head + b"".join(points) + b"\x00\xff"]


def vtk():
    def made(form, vectors, whole):
        return (
            b"# vtk DataFile Version 3.0\nseed\n%s\nDATASET POLYDATA\n" % form
            + b"FIELD FieldData 1\nTimeValue 1 1 int\n%s\n" % whole(2)
            + b"POINTS 4 float\n%s\nPOLYGONS 1 5\n%s\n" % (vectors, whole(4, 0, 1, 2, 3))
            + b"POINT_DATA 4\nSCALARS Idp int 1\nLOOKUP_TABLE default\n%s\n" % whole(3, 2, 1, 0)
            + b"VECTORS velocity float\n%s\n" % vectors
            + b"FIELD FieldData 1\nType 1 4 int\n%s\n" % whole(3, 3, 0, 3)
        )

    text = made(b"ASCII", ROWS, lambda *v: " ".join(map(str, v)).encode())
    binary = made(b"BINARY", struct.pack(">12f", *FLAT), lambda *v: struct.pack(f">{len(v)}i", *v))
    cells = (
        b"# vtk DataFile Version 5.1\nseed\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 4 double\n"
        + ROWS
        + b"METADATA\nINFORMATION 0\n\nCELLS 2 3\nOFFSETS vtktypeint64\n0 3\n"
        + b"CONNECTIVITY vtktypeint64\n0 1 2\nCELL_TYPES 1\n5\nCELL_DATA 1\nCOLOR_SCALARS c 1\n1\n"
    )
    return [text, binary, cells]


def uni():
    def particles(magic, kind, record):
        return magic + struct.pack("<6i", 2, 4, 4, 4, kind, len(record)) + bytes(264) + 2 * record

    config = struct.pack("<4i8f", 0, 4, 4, 4, 0.25, 0.1, -1, -1, -1, 1, 1, 1).ljust(84, b"\0")
    config += struct.pack("<16f", 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1)
    files = [
        particles(b"PB02", 0, struct.pack("<3fi", 2, 2, 2, 0)),
        particles(b"PD01", 1, struct.pack("<3f", 1, 0, 0)),
        config.ljust(196, b"\0") + struct.pack("<f", 0.1) + b"C01\0",
        b"MNT3" + struct.pack("<6i", 4, 4, 4, 12, 2, 12) + bytes(264 + 64 * 12),
    ]
    return [b"".join(struct.pack("<H", len(file)) + file for file in files)]


def obj():
    corners = b"".join(b"v " + row + b"\n" for row in ROWS.splitlines())
    concave = b"v 0.5 0.2 0\nvn 0 0 1\ng side\nf -5//1 -4//1 -3//1 \\\n -1//1 -2//1\n"
    text = b"# seed\n" + corners + b"f 1/1/1 2/1/1 3/1/1 4/1/1\n" + concave
    return [text, text.decode().encode("utf-16")]


def stl():
    corners = b"".join(b"vertex " + row + b"\n" for row in ROWS.splitlines()[:3])
    text = b"solid s\nfacet normal 0 0 1\nouter loop\n%sendloop\nendfacet\nendsolid s\n" % corners
    return [text, b"solid".ljust(80) + struct.pack("<I12fH", 1, 0, 0, 1, *FLAT[:9], 0)]


def ply():
    def head(form):
        names = b"".join(b"property float %s\n" % n for n in (b"x", b"y", b"z", b"vx", b"vy", b"vz"))
        faces = b"element face 1\nproperty list uchar int vertex_indices\nend_header\n"
        return b"ply\nformat %s 1.0\ncomment c\nelement vertex 4\n%sproperty int id\n%s" % (
            form,
            names,
            faces,
        )

    def binary(order):
        rows = (struct.pack(order + "6fi", *c, *c, i) for i, c in enumerate(CORNERS))
        return b"".join(rows) + struct.pack(order + "B4i", 4, 0, 1, 2, 3)

    rows = b"".join(b"%s 1 2 3 %d\n" % (row, i) for i, row in enumerate(ROWS.splitlines()))
    return [
        head(b"ascii") + rows + b"4 0 1 2 3\n",
        head(b"binary_little_endian") + binary("<"),
        head(b"binary_big_endian") + binary(">"),
    ]


def scene():
    texts = [path.read_bytes() for path in sorted((ROOT / "data" / "scenes").glob("*.yaml"))]
    anchors = b"fps: &a 24\nseed: *a\nframes: 3-9\nliquid: {cache: a.####.vtk}\n"
    return [*texts, b"liquid.cache=b#.bgeo\n" + anchors]


if __name__ == "__main__":
    for maker in (bgeo, vtk, uni, obj, stl, ply, scene):
        folder = Path(sys.argv[1]) / maker.__name__
        folder.mkdir(parents=True, exist_ok=True)
        for number, content in enumerate(maker()):
            (folder / f"seed{number}").write_bytes(content)
