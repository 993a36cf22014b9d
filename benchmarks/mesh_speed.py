#!/usr/bin/python3
"""Time a mesh of a million triangles against ten frames of a million-particle liquid.

The mesh's time is what it adds to a run of the first frame: reading it, turning it right side
out, building its distances, and writing its layer. Prints a Markdown table.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from shots import Scene, add_command_option, box, log, run_scene

Array = Any
ROUND, ACROSS = 1000, 500  # quads


def knobbly_ring() -> tuple[Array, Array]:
    """A torus with bumps, 1 m wide, as vertices and triangles."""
    i, k = np.meshgrid(np.arange(ROUND), np.arange(ACROSS), indexing="ij")
    u, v = 2 * np.pi * i / ROUND, 2 * np.pi * k / ACROSS
    tube = 0.14 + 0.02 * np.sin(17 * u) * np.sin(7 * v)
    out = 0.33 + tube * np.cos(v)
    vertices = np.stack([out * np.cos(u), tube * np.sin(v), out * np.sin(u)], -1).reshape(-1, 3)
    a, b, c, d = (
        (i + di) % ROUND * ACROSS + (k + dk) % ACROSS for di, dk in ((0, 0), (0, 1), (1, 1), (1, 0))
    )
    return vertices.astype("<f4"), np.stack([a, b, c, a, c, d], -1).reshape(-1, 3)


def save_meshes(folder: Path) -> list[Path]:
    vertices, triangles = knobbly_ring()
    obj, stl, ply = (folder / f"ring.{name}" for name in ("obj", "stl", "ply"))
    with obj.open("w") as file:
        np.savetxt(file, vertices, "v %.6f %.6f %.6f")
        np.savetxt(file, triangles + 1, "f %d %d %d")
    facets = np.zeros(len(triangles), [("normal", "<f4", 3), ("at", "<f4", (3, 3)), ("", "<u2")])
    facets["at"] = vertices[triangles]
    stl.write_bytes(bytes(80) + len(facets).to_bytes(4, "little") + facets.tobytes())
    faces = np.full(len(triangles), 3, [("count", "u1"), ("corners", "<i4", 3)])
    faces["corners"] = triangles
    header = (
        f"ply\nformat binary_little_endian 1.0\nelement vertex {len(vertices)}\n"
        "property float x\nproperty float y\nproperty float z\n"
        f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    )
    ply.write_bytes(header.encode() + vertices.tobytes() + faces.tobytes())
    return [obj, stl, ply]


def dam_break(frames: int, *solids: Scene) -> Scene:
    return {
        "frames": frames,
        "domain": box([0, 0, 0], [3, 2, 1]),
        "solids": list(solids),
        "liquid": {"spacing": 0.01, "sources": [{"box": box([0, 0, 0], [1, 1, 1])}]},
    }


def least_seconds(command: Path, scene: Scene, archive: Path, repeats: int) -> float:
    times = []
    for _ in range(repeats):
        shutil.rmtree(archive, ignore_errors=True)
        times.append(run_scene(command, scene, archive, "--stages", "liquid").seconds)
    return min(times)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add_command_option(parser)
    parser.add_argument("--repeats", type=int, default=3, help="the first may compile kernels")
    args = parser.parse_args()
    holds = True
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder) / "shot"
        start = least_seconds(args.command, dam_break(1), archive, args.repeats)
        limit = least_seconds(args.command, dam_break(11), archive, args.repeats) - start
        count = log(archive, "frame")[0]["liquid"]["count"]
        print(f"| task | s |\n|---|---|\n| ten frames of {count:,} particles | {limit:.2f} |")
        for path in save_meshes(Path(folder)):
            ring = {"mesh": str(path), "rotate": [20, 0, 30], "translate": [2, 0.45, 0.5]}
            seconds = least_seconds(args.command, dam_break(1, ring), archive, args.repeats) - start
            print(f"| a million triangles from {path.suffix[1:].upper()} | {seconds:.2f} |")
            holds &= seconds < limit
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())
