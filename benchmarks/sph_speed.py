#!/usr/bin/python3
"""Time DFSPH and IISPH beside SPlisHSPlasH: same particles, time step, tolerance and threads.

Prints a Markdown table, and exits with 1 if a target is missed. Run nothing else meanwhile. It
installs pysplishsplash under build/.
"""

import argparse
import itertools
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from shots import ROOT, Scene, add_command_option, box, frames, log, run_scene

PEER = "pysplishsplash==2.19.0"
TANK, TOLERANCE, FALL = (3, 2, 1), 0.001, [0, -1, 0]
TARGETS, METHODS, MOST_BYTES = {"dfsph": 3, "iisph": 6}, {"dfsph": 4, "iisph": 3}, 400

# Its wheel crashes unless the system's OpenGL is loaded first.
PEER_SCRIPT = """
import ctypes, json, resource, sys, time
ctypes.CDLL("libGL.so.1")
import numpy, pysplishsplash
simulator, times, heights = pysplishsplash.Exec.SimulatorBase(), [], []
simulator.init(sceneFile=sys.argv[1] + "/peer.json", outputDir=sys.argv[1], useGui=False)
simulator.setTimeStepCB(lambda: times.append(time.perf_counter()))
simulator.initSimulation()
simulator.runSimulation()
liquid = pysplishsplash.Simulation.getCurrent().getFluidModel(0)
count = liquid.numActiveParticles()
height = float(numpy.mean([liquid.getPosition(i)[1] for i in range(count)]))
peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
with open(sys.argv[1] + "/result.json", "w") as file:
    json.dump([(times[-1] - times[0]) / (len(times) - 1), count, height, peak], file)
"""


@dataclass
class Size:
    across: tuple[int, int, int]
    spacing: float
    step: float
    steps: int


SIZES = {
    "small": Size((50, 50, 40), 0.02, 0.001, 200),
    "large": Size((108, 108, 86), 0.0093, 0.0005, 50),
}


def our_scene(size: Size, solver: str) -> Scene:
    """The block starts a spacing clear of the walls, as the peer needs, and is thrown down."""
    block = box([1, 1, 1], [n + 1 for n in size.across], size.spacing)
    liquid = {"solver": solver, "spacing": size.spacing, "time_step": size.step}
    return {
        "frames": 3,
        "fps": 2 / (size.steps * size.step),
        "domain": box([0, 0, 0], list(TANK)),
        "liquid": {**liquid, "tolerance": TOLERANCE, "sources": [{"box": block, "velocity": FALL}]},
    }


def write_peer_scene(folder: Path, size: Size, solver: str) -> None:
    """Its liquid rests a whole spacing from a wall, so its tank is a spacing wider."""
    s = size.spacing
    corners = itertools.product(*((-s / 2, side + s / 2) for side in TANK))
    quads = ("1 2 4 3", "5 7 8 6", "1 5 6 2", "3 4 8 7", "1 3 7 5", "2 6 8 4")
    lines = ["v {} {} {}".format(*corner) for corner in corners]
    lines += [f"f {a} {b} {c}\nf {a} {c} {d}" for a, b, c, d in map(str.split, quads)]
    (folder / "tank.obj").write_text("\n".join(lines) + "\n")
    settings = {
        "particleRadius": s / 2,
        "simulationMethod": METHODS[solver],
        "cflMethod": 0,
        "timeStepSize": size.step,
        "stopAt": (size.steps - 0.5) * size.step,
        solver.upper(): {"maxError": 100 * TOLERANCE},
    }
    end = [(n + 1.5) * s for n in size.across]
    scene = {
        "Configuration": settings,
        "Materials": [{"id": "Fluid", "Standard viscosity": {"viscosity": 0.001}}],
        "RigidBodies": [{"geometryFile": "tank.obj", "isWall": True, "mapInvert": True}],
        "FluidBlocks": [{"start": [s / 2] * 3, "end": end, "initialVelocity": FALL}],
    }
    (folder / "peer.json").write_text(json.dumps(scene))


def install_peer() -> Path:
    folder = ROOT / "build" / "splishsplash"
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run([folder / "bin" / "pip", "install", "--quiet", PEER], check=True)
    return folder / "bin" / "python"


def race(command: Path, peer: Path, size: Size) -> Iterator[tuple[str, str, bool]]:
    for solver, target in TARGETS.items():
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            idle = our_scene(replace(size, across=(4, 4, 4), steps=2), solver)
            # PoCL compiles a kernel once for few work-items, and once for many.
            for warming in idle, our_scene(replace(size, steps=4), solver):
                run_scene(command, warming, folder / "first")
            baseline = run_scene(command, idle, folder / "idle").peak_bytes
            cost = run_scene(command, our_scene(size, solver), folder / "shot")
            entries = [entry["liquid"] for entry in log(folder / "shot", "frame")]
            *_, last = frames(folder / "shot", "liquid")
            write_peer_scene(folder, size, solver)
            subprocess.run([peer, "-c", PEER_SCRIPT, folder], check=True, capture_output=True)
            theirs, count, height, peak = json.loads((folder / "result.json").read_text())
        ours = sum(entry["seconds"] for entry in entries[1:]) / size.steps
        heights = last["position"][:, 1].mean(dtype=float), height
        held = (cost.peak_bytes - baseline) / count
        yield "Particles, steps", f"{count:,}, {size.steps}", count == len(last["id"])
        yield (
            f"`{solver}`: ms a step, ours and theirs",
            f"{1e3 * ours:.1f}, {1e3 * theirs:.0f}",
            True,
        )
        yield (
            f"**`{solver}`: times their speed**",
            f"**{theirs / ours:.1f}**",
            theirs >= target * ours,
        )
        agree = abs(heights[0] - heights[1]) < size.spacing
        yield f"`{solver}`: mean height at the end, m", "{:.3f}, {:.3f}".format(*heights), agree
        yield f"`{solver}`: bytes a particle", f"{held:.0f}, {peak / count:.0f}", held < MOST_BYTES


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add_command_option(parser)
    parser.add_argument("sizes", nargs="*", default=list(SIZES), help="small, large or both")
    args = parser.parse_args()
    peer = install_peer()
    columns = [list(race(args.command, peer, SIZES[size])) for size in args.sizes]
    print("| |", " | ".join(args.sizes), "|\n|---|" + "--:|" * len(columns))
    for name, row in {row[0][0]: row for row in zip(*columns, strict=True)}.items():
        print(f"| {name} |", " | ".join(cell[1] for cell in row), "|")
    return 0 if all(cell[2] for column in columns for cell in column) else 1


if __name__ == "__main__":
    sys.exit(main())
