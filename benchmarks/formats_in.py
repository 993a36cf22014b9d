#!/usr/bin/python3
"""Times `spindrift info` on each binary particle format, against copying the file or zlib alone.

`info` reads all positions, velocities and ids as an import does, checks them and finds their
bounds. The copy reads and writes in blocks of 1 MiB, within the page cache. zlib inflates the same
streams and keeps nothing. Each time is the best of several, less that of starting the command.
"""

import argparse
import gzip
import json
import shutil
import struct
import subprocess
import tempfile
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import h5py
import numpy as np
from shots import add_command_option

BLOCK = 1 << 20
CELLS = 64


@dataclass
class Cloud:
    position: np.ndarray
    velocity: np.ndarray
    id: np.ndarray


# Writes the file, and gives its compressed streams, if any.
Writer = Callable[[Path, Cloud], list[bytes]]


def records(order: str, real: str, *vectors: np.ndarray, whole: np.ndarray) -> bytes:
    numbers = np.hstack(vectors)
    rows = np.empty(len(whole), [("a", order + real, numbers.shape[1]), ("b", order + "i4")])
    rows["a"], rows["b"] = numbers, whole
    return rows.tobytes()


def save(path: Path, data: bytes, packed: bool = False) -> list[bytes]:
    stored = gzip.compress(data, 1) if packed else data
    path.write_bytes(stored)
    return [stored] if packed else []


def bgeo(path: Path, c: Cloud, packed: bool = False) -> list[bytes]:
    head = b"BgeoV" + struct.pack(">9I", 5, len(c.id), 0, 0, 0, 2, 0, 0, 0)
    head += struct.pack(">H1sHI12x", 1, b"v", 3, 5) + struct.pack(">H2sHI4x", 2, b"id", 1, 1)
    rows = records(">", "f4", c.position, np.ones((len(c.id), 1), "f4"), c.velocity, whole=c.id)
    return save(path, head + rows + b"\0\xff", packed)


def ply(path: Path, c: Cloud, order: str, real: str) -> list[bytes]:
    kind = "float" if real == "f4" else "double"
    head = f"ply\nformat binary_{'big' if order == '>' else 'little'}_endian 1.0\n"
    head += f"element vertex {len(c.id)}\n"
    head += "".join(f"property {kind} {name}\n" for name in ("x", "y", "z", "vx", "vy", "vz"))
    head += "property int id\nend_header\n"
    return save(path, head.encode() + records(order, real, c.position, c.velocity, whole=c.id))


def vtk(path: Path, c: Cloud) -> list[bytes]:
    count = len(c.id)
    parts = [
        f"# vtk DataFile Version 3.0\n\nBINARY\nDATASET POLYDATA\nPOINTS {count} float\n".encode(),
        c.position.astype(">f4").tobytes(),
        f"\nPOINT_DATA {count}\nVECTORS velocity float\n".encode(),
        c.velocity.astype(">f4").tobytes(),
        b"\nSCALARS id int\nLOOKUP_TABLE default\n",
        c.id.astype(">i4").tobytes(),
    ]
    return save(path, b"".join(parts) + b"\n")


def vtp(path: Path, c: Cloud, packed: bool) -> list[bytes]:
    arrays, streams, data, block = [], [], b"", 1 << 15
    for name, kind, values in (
        ("velocity", "Float32", c.velocity),
        ("id", "Int32", c.id),
        ("Points", "Float32", c.position),
    ):
        arrays.append(
            f'<DataArray type="{kind}" Name="{name}" format="appended" offset="{len(data)}" '
            f'NumberOfComponents="{values.size // len(values)}"/>'
        )
        raw = values.tobytes()
        head, parts = [len(raw)], [raw]
        if packed:
            parts = [zlib.compress(raw[at : at + block], 1) for at in range(0, len(raw), block)]
            head = [len(parts), block, len(raw) % block, *map(len, parts)]
            streams += parts
        data += np.array(head, "<u8").tobytes() + b"".join(parts)
    compressor = ' compressor="vtkZLibDataCompressor"' if packed else ""
    start = (
        '<VTKFile type="PolyData" version="1.0" byte_order="LittleEndian" header_type="UInt64"'
        f'{compressor}><PolyData><Piece NumberOfPoints="{len(c.id)}"><PointData>{arrays[0]}'
        f"{arrays[1]}</PointData><Points>{arrays[2]}</Points></Piece></PolyData>"
        '<AppendedData encoding="raw">_'
    )
    save(path, start.encode() + data + b"\n</AppendedData></VTKFile>\n")
    return streams


def hdf5(path: Path, c: Cloud, packed: bool) -> list[bytes]:
    streams = []
    with h5py.File(path, "w") as file:
        for name, values in vars(c).items():
            options = {"compression": 1, "shuffle": True} if packed else {}
            stored = file.create_dataset(name, data=values, **options)
            for chunk in stored.iter_chunks() if packed else ():
                streams.append(stored.id.read_direct_chunk(tuple(s.start for s in chunk))[1])
    return streams


def h5part(path: Path, c: Cloud) -> list[bytes]:
    with h5py.File(path, "w") as file:
        for axis, name in enumerate("xyz"):
            file[f"Step#0/{name}"] = c.position[:, axis].astype("f8")
            file[f"Step#0/v{name}"] = c.velocity[:, axis].astype("f8")
        file["Step#0/id"] = c.id.astype("i8")
    return []


def uni(path: Path, c: Cloud) -> list[bytes]:
    config = struct.pack("<4x3i8x6f36x", *[CELLS] * 3, 0, 0, 0, 1, 1, 1)
    config += np.eye(4, dtype="<f4").tobytes() + struct.pack("<48xf4s", 0.1, b"C01")
    (path.parent.parent / "config").mkdir()
    save(path.parent.parent / "config/config_0001.uni", config, True)
    head = struct.Struct("<4s6i264x")
    positions = head.pack(b"PB02", len(c.id), *[CELLS] * 3, 0, 16)
    positions += records("<", "f4", c.position * CELLS, whole=0 * c.id)
    velocities = head.pack(b"PD01", len(c.id), *[CELLS] * 3, 1, 12) + c.velocity.tobytes()
    return save(path, positions, True) + save(path.with_name("pVel_0001.uni"), velocities, True)


FORMATS: dict[str, Writer] = {
    "bgeo": bgeo,
    "bgeo, gzipped": partial(bgeo, packed=True),
    "legacy VTK": vtk,
    "vtp, raw": partial(vtp, packed=False),
    "vtp, zlib": partial(vtp, packed=True),
    "PLY, floats": partial(ply, order="<", real="f4"),
    "PLY, big-endian doubles": partial(ply, order=">", real="f8"),
    "HDF5": partial(hdf5, packed=False),
    "HDF5, shuffled and deflated": partial(hdf5, packed=True),
    "H5Part, doubles": h5part,
    "Blender UNI": uni,
}


def best_time(job: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def copy(path: Path, folder: Path) -> None:
    with path.open("rb") as source, open(tempfile.mkstemp(dir=folder)[0], "wb") as to:
        shutil.copyfileobj(source, to, BLOCK)


def inflate(streams: list[bytes]) -> None:
    for stream in streams:
        inflater, view = zlib.decompressobj(zlib.MAX_WBITS | 32), memoryview(stream)
        for at in range(0, len(view), 1 << 16):
            inflater.decompress(view[at : at + (1 << 16)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_command_option(parser)
    parser.add_argument("--particles", type=int, default=4_000_000)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--folder", type=Path, help="where the files go; else the temporary one")
    args = parser.parse_args()
    random = np.random.default_rng(1)
    position, velocity = random.random((2, args.particles, 3), "f4")
    cloud = Cloud(position, velocity, np.arange(args.particles, dtype="i4"))

    def run(*words: str | Path) -> bytes:
        return subprocess.run([args.command, *words], check=True, stdout=subprocess.PIPE).stdout

    start_up = best_time(partial(run, "--version"), args.repeats)
    print(f"{args.particles:,} particles; starting the command takes {1e3 * start_up:.0f} ms\n")
    print("| format | MB | read, ms | against | ms | ratio |\n|---|--:|--:|---|--:|--:|")
    for name, write in FORMATS.items():
        with tempfile.TemporaryDirectory(dir=args.folder) as folder:
            path = Path(folder) / "data/pp_0001.uni"  # only Blender's go by their names
            path.parent.mkdir()
            streams = write(path, cloud)
            info = json.loads(run("info", path, "--json"))
            if info["points"] != args.particles or not np.allclose(
                info["bounds"]["max"], position.max(axis=0)
            ):
                raise SystemExit(f"{name}: read wrongly: {info}")
            ours = best_time(partial(run, "info", path, "--json"), args.repeats) - start_up
            plain = partial(inflate, streams) if streams else partial(copy, path, Path(folder))
            theirs = best_time(plain, args.repeats)
            size = sum(file.stat().st_size for file in path.parent.iterdir())
            print(
                f"| {name} | {size / 1e6:.0f} | {1e3 * ours:.0f} | {'zlib' if streams else 'copy'} "
                f"| {1e3 * theirs:.0f} | {ours / theirs:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
