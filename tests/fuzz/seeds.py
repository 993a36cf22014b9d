#!/usr/bin/python3
"""Write small valid files for the fuzzers to start from, into FOLDER/TARGET/."""

import json
import struct
import sys
import zlib
from base64 import b64encode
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
        names = b"".join(
            b"property float %s\n" % n for n in (b"x", b"y", b"z", b"vx", b"vy", b"vz")
        )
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


def geo():
    points = b"".join(
        b"%s 1 (1 2 3\t%d\t0)\n" % (row, i) for i, row in enumerate(ROWS.splitlines())
    )
    head = b"PGEOMETRY V5\nNPoints 4 NPrims 1\nNPointGroups 0 NPrimGroups 0\n"
    head += b"NPointAttrib 3 NVertexAttrib 0 NPrimAttrib 0 NAttrib 0\nPointAttrib\n"
    head += b'v 3 vector 0 0 0\nid 1 int 0\ntag 1 index 1 "a b"\n'
    return [head + points + b"Poly 4 < 0 1 2 3\nbeginExtra\nendExtra\n"]


def geo_json():
    def attribute(name, size, storage, *values):
        form = ["size", size, "storage", storage]
        defaults = ["size", 1, "storage", "fpreal64", "values", [0]]
        head = ["scope", "public", "type", "numeric", "name", name, "options", {}]
        return [head, [*form, "defaults", defaults, "values", [*form, *values]]]

    def made(*attributes):
        counts = ["pointcount", 4, "vertexcount", 4, "primitivecount", 1]
        topology = ["topology", ["pointref", ["indices", [0, 1, 2, 3]]]]
        run = ["startvertex", 0, "nprimitives", 1, "nvertices_rle", [4, 1]]
        lists = ["attributes", ["pointattributes", attributes]]
        faces = ["primitives", [[["type", "Polygon_run"], run]]]
        info = ["info", {"software": "a \\ \u00e9", "time": 0.5}]
        return json.dumps(["fileversion", "19.5", *counts, *info, *topology, *lists, *faces])

    pages = ["packing", [2, 1], "pagesize", 2, "constantpageflags", [[False, True], []]]
    plain = made(
        attribute("P", 3, "fpreal32", "tuples", CORNERS),
        attribute("id", 1, "int32", "arrays", [[3, 2, 1, 0]]),
    )
    paged = made(attribute("P", 3, "fpreal32", *pages, "rawpagedata", FLAT[:10]))
    return [plain.encode(), paged.encode()]


def csv():
    quoted = '"Points:0","Points:1","Points:2","id"\r\n0.5,1,2e-3,1\r\n\r\n1,"2",3,2\r\n'
    commas = "sep=;\nA title\n\nPos.x [mm];Pos.y [mm];Pos.z [mm];Idp;Type;\n0,5;1,5;2;7;3;\n"
    units = "# note\nX\tY\tZ\tVX\tVY\tVZ\ncm\tcm\tcm\tkm/h\tkm/h\tkm/h\n1\t2\t3\t4\t5\t6\n"
    return [quoted.encode("utf-8-sig"), commas.encode(), units.encode("utf-16"), ROWS]


def vtk_xml():
    def made(kind, options, array, tail=b"", second=None):
        cells = b"".join(
            b'<DataArray type="Int32" Name="%s" format="ascii">%s</DataArray>' % pair
            for pair in ((b"connectivity", b"0 1 2 3"), (b"offsets", b"4"), (b"types", b"9"))
        )
        group = b"Polys" if kind == b"PolyData" else b"Cells"
        vectors = b'<DataArray type="Float32" NumberOfComponents="3" Name="%s" %s</DataArray>'
        return (
            b'<VTKFile type="%s" byte_order="LittleEndian" %s><%s>' % (kind, options, kind)
            + b'<Piece NumberOfPoints="4" NumberOf%s="1">' % group
            + b"<PointData>%s</PointData>" % (vectors % (b"velocity", array))
            + b"<Points>%s</Points>" % (vectors % (b"Points", second or array))
            + b"<%s>%s</%s></Piece></%s>%s</VTKFile>" % (group, cells, group, kind, tail)
        )

    raw = struct.pack("<12f", *FLAT)
    packed = zlib.compress(raw, 0)
    blocks, counted = struct.pack("<4I", 1, 48, 48, len(packed)), struct.pack("<Q", 48) + raw
    wide, zipped = b'header_type="UInt64"', b'compressor="vtkZLibDataCompressor"'

    def appended(kind, options, encoding, data):
        array = b'format="appended" offset="%d">'
        tail = b'<AppendedData encoding="%s">_%s</AppendedData>' % (encoding, 2 * data)
        return made(kind, options, array % 0, tail, array % len(data))

    return [
        made(b"PolyData", b"", b'format="ascii">' + ROWS),
        made(b"UnstructuredGrid", wide, b'format="binary">' + b64encode(counted)),
        made(b"PolyData", zipped, b'format="binary">' + b64encode(blocks) + b64encode(packed)),
        appended(b"PolyData", zipped, b"raw", blocks + packed),
        appended(b"UnstructuredGrid", wide, b"base64", b64encode(counted)),
    ]


def scene():
    texts = [path.read_bytes() for path in sorted((ROOT / "data" / "scenes").glob("*.yaml"))]
    anchors = b"fps: &a 24\nseed: *a\nframes: 3-9\nliquid: {cache: a.####.vtk}\n"
    return [*texts, b"liquid.cache=b#.bgeo\n" + anchors]


if __name__ == "__main__":
    for maker in (bgeo, vtk, uni, obj, stl, ply, geo, geo_json, csv, vtk_xml, scene):
        folder = Path(sys.argv[1]) / maker.__name__
        folder.mkdir(parents=True, exist_ok=True)
        for number, content in enumerate(maker()):
            (folder / f"seed{number}").write_bytes(content)
