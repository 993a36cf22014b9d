#!/usr/bin/python3
"""Time the surface stage beside splashsurf, on the same particles, support radius and cell size.

Prints a Markdown table. Run nothing else meanwhile. It installs pysplashsurf under build/.
"""

import argparse
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from shots import ROOT, Cost, add_command_option, frames, log, run_scene

SPACING, SUPPORT, CELL, FRAMES = 0.02, 2, 0.375, 5
SIZES = {"small": (100, 20, 100), "large": (215, 43, 215)}  # particles along each axis
PEER = "pysplashsurf==0.14.1.0"

# Its lengths are in particle radii, and its support is two smoothing lengths.
PEER_SCRIPT = f"""
import json, sys, time, numpy, pysplashsurf
points, times = numpy.load(sys.argv[1]), []
for _ in range(3):
    begun = time.perf_counter()
    mesh = pysplashsurf.reconstruct_surface(
        points, particle_radius={SPACING / 2}, smoothing_length={SUPPORT}, cube_size={2 * CELL}
    ).mesh
    times.append(time.perf_counter() - begun)
corners = mesh.vertices[mesh.triangles].astype(float)
print(json.dumps([sorted(times)[1], len(corners), numpy.linalg.det(corners).sum() / 6]))
"""


def wavy_pool(across: tuple[int, int, int]) -> Any:
    points = np.indices(across).reshape(3, -1).T + 0.5
    points += np.random.default_rng(1).uniform(-0.2, 0.2, points.shape)
    points[:, 1] += 3 * np.sin(points[:, 0] / 7) * np.cos(points[:, 2] / 9)
    return np.ascontiguousarray(SPACING * points, dtype=np.float32)  # the peer ignores strides


def install_peer() -> Path:
    folder = ROOT / "build" / "splashsurf"
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run([folder / "bin" / "pip", "install", "--quiet", PEER], check=True)
    return folder / "bin" / "python"


def ours(command: Path, folder: Path, kernel: str) -> tuple[Cost, float]:
    """The cost of the whole process, and the median seconds that computing one frame took."""
    scene = {
        "fps": 24,
        "up": "y",
        "liquid": {"cache": "pool.#.vtk", "spacing": SPACING},
        "surface": {"kernel": kernel, "support": SUPPORT, "cell": CELL},
    }
    run_scene(command, scene, folder / "shot")
    shutil.rmtree(folder / "shot" / "surface")
    cost = run_scene(command, scene, folder / "shot", "--stages", "surface")
    entries = log(folder / "shot", "frame")
    return cost, statistics.median(entry["surface"]["seconds"] for entry in entries)


def race(command: Path, peer: Path, folder: Path, points: Any) -> Iterator[tuple[str, str]]:
    header = f"# vtk DataFile Version 3.0\n\nBINARY\nDATASET POLYDATA\nPOINTS {len(points)} float\n"
    for frame in range(1, FRAMES + 1):
        (folder / f"pool.{frame}.vtk").write_bytes(header.encode() + points.astype(">f4").tobytes())
    np.save(folder / "pool.npy", points)
    output = subprocess.check_output([peer, "-c", PEER_SCRIPT, folder / "pool.npy"])
    theirs, triangles, volume = json.loads(output)
    poured = len(points) * SPACING**3
    yield "Particles", f"{len(points):,}"
    yield "splashsurf: s", f"{theirs:.2f}"
    yield "splashsurf: triangles, volume", f"{triangles:,}, {volume / poured - 1:+.1%}"
    for kernel in ("isotropic", "anisotropic"):
        cost, seconds = ours(command, folder, kernel)
        mesh = next(frames(folder / "shot", "surface"))
        volume = np.linalg.det(mesh["position"][mesh["triangles"]].astype(float)).sum() / 6
        yield f"{kernel}: s, and with files", f"{seconds:.2f}, {cost.seconds / FRAMES:.2f}"
        yield f"**{kernel}: times splashsurf's speed**", f"**{theirs / seconds:.1f}**"
        yield (
            f"{kernel}: triangles, volume",
            f"{len(mesh['triangles']):,}, {volume / poured - 1:+.1%}",
        )
        yield f"{kernel}: peak MiB", f"{cost.peak_bytes / 2**20:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_command_option(parser)
    args = parser.parse_args()
    peer, columns = install_peer(), []
    for across in SIZES.values():
        with tempfile.TemporaryDirectory() as folder:
            columns.append(dict(race(args.command, peer, Path(folder), wavy_pool(across))))
    print("| |", " | ".join(SIZES), "|\n|---|" + "--:|" * len(SIZES))
    for name in columns[0]:
        print(f"| {name} |", " | ".join(column[name] for column in columns), "|")


if __name__ == "__main__":
    main()
