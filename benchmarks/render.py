#!/usr/bin/python3
"""Time a picture with a million whitewater particles beside Blender's Cycles.

Both draw the same mesh and points from the same camera. Prints a Markdown table, and exits with 1
if the target is missed. Run nothing else meanwhile.
"""

import argparse
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from shots import ROOT, Scene, add_command_option, box, frames, log, run_scene

PARTICLES, TARGET, REPEATS = 1_000_000, 20, 5
SCENE: Scene = {
    "frames": 48,
    "domain": box([0, 0, 0], [3, 1.5, 1]),
    "liquid": {"spacing": 0.015625, "sources": [{"box": box([0, 0, 0], [0.875, 1, 1])}]},
    "solids": [{"box": box([1.875, 0, 0.3125], [2.125, 0.375, 0.6875])}],
    "whitewater": {"amount": 4},
    "surface": {},
    "render": {
        "size": [1280, 720],
        "camera": {"position": [2.8, 1.7, 3.6], "target": [1.55, 0.3, 0.5], "fov": 28},
    },
}


def z_up(points: Any) -> Any:
    return np.asarray(points, np.float32)[..., [0, 2, 1]] * np.array([1, -1, 1], np.float32)


def time_cycles(folder: Path, mesh: Any, whitewater: Any) -> Any:
    camera = SCENE["render"]["camera"]
    np.savez(
        folder / "frame.npz",
        vertices=z_up(mesh["position"]),
        triangles=mesh["triangles"],
        points=z_up(whitewater["position"]),
        radius=whitewater["radius"],
        boxes=z_up([list(solid["box"].values()) for solid in SCENE["solids"]]),
        eye=z_up(camera["position"]),
        target=z_up(camera["target"]),
        fov=camera["fov"],
        size=SCENE["render"]["size"],
    )
    script = ["-P", str(ROOT / "benchmarks" / "blender_render.py"), "--", str(folder)]
    blender = ["blender", "-b", "--python-exit-code", "1", *script]
    subprocess.run(blender, check=True, stdout=subprocess.DEVNULL)
    return json.loads((folder / "result.json").read_text())


def time_ours(command: Path, shot: Path, frame: int) -> tuple[float, float]:
    """The median seconds of the stage, and of the whole process."""
    stage, whole = [], []
    for _ in range(REPEATS):
        shutil.rmtree(shot / "render", ignore_errors=True)
        cost = run_scene(command, SCENE, shot, "--stages", "render", "--frames", str(frame))
        stage.append(log(shot, "frame")[0]["render"]["seconds"])
        whole.append(cost.seconds)
    return statistics.median(stage), statistics.median(whole)


def race(command: Path, folder: Path) -> bool:
    shot = folder / "shot"
    run_scene(command, SCENE, shot, "--stages", "liquid,whitewater")
    counts = [entry["whitewater"]["count"] for entry in log(shot, "frame")]
    frame = next(i + 1 for i, count in enumerate(counts) if count >= PARTICLES)
    run_scene(command, SCENE, shot, "--stages", "surface", "--frames", str(frame))
    mesh = next(frames(shot, "surface"))
    whitewater = next(f for f in frames(shot, "whitewater") if len(f["id"]) >= PARTICLES)
    stage, whole = time_ours(command, shot, frame)
    theirs = time_cycles(folder, mesh, whitewater)
    print("| | |\n|---|--:|")
    print(f"| Whitewater particles | {len(whitewater['id']):,} |")
    print(f"| Triangles | {len(mesh['triangles']):,} |")
    print(f"| Cycles {theirs['version']}: s | {theirs['seconds']:.1f} |")
    print(f"| Spindrift: s, and with files | {stage:.2f}, {whole:.2f} |")
    ratios = theirs["seconds"] / stage, theirs["seconds"] / whole
    print(f"| **Times Cycles' speed** | **{ratios[0]:.0f}**, {ratios[1]:.0f} |")
    return bool(ratios[0] >= TARGET)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_command_option(parser)
    parser.add_argument("--keep", type=Path, help="a folder to work in and to leave both pictures")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        sys.exit(0 if race(args.command, folder.resolve()) else 1)


if __name__ == "__main__":
    main()
