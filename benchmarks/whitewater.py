#!/usr/bin/python3
"""Check the whitewater on real FLIP runs, which take too long for the tests.

Usage: benchmarks/whitewater.py [--command build/spindrift] [CHECK ...]
Prints a row of a Markdown table for each figure, and exits with 1 if any is out of bounds.
"""

import argparse
import math
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from shots import Frame, Scene, add_command_option, box, frames, log, run_scene

SPRAY, FOAM, BUBBLE = 0, 1, 2
GRAVITY = np.array([0, -9.81, 0])
SPACING = 0.025
SEEDS = (1, 2, 3)
METHODS = ("grid", "particles")


@dataclass
class Figure:
    name: str
    value: float
    low: float
    high: float


@dataclass
class Studio:
    """Runs scenes. Each liquid is simulated once, whatever whitewater is asked of it."""

    command: Path
    folder: Path

    def run(self, name: str, scene: Scene, **whitewater: object) -> Path:
        archive = self.folder / name
        run_scene(self.command, {**scene, "whitewater": whitewater}, archive)
        return archive

    def births(self, name: str, scene: Scene, **whitewater: object) -> int:
        last = max((self.run(name, scene, **whitewater) / "whitewater").glob("*.hdf"))
        with h5py.File(last) as file:
            return int(np.ravel(file["resume/births"])[0])


def tank(size: list[float], sources: list[Scene], count: int, scale: float = 1) -> Scene:
    return {
        "fps": 24 / math.sqrt(scale),
        "frames": count,
        "domain": box([0, 0, 0], size, scale),
        "liquid": {"spacing": SPACING * scale, "sources": sources},
    }


def dam_break(scale: float = 1) -> Scene:
    scene = tank([3, 2, 1], [{"box": box([0, 0, 0], [1, 1, 1], scale)}], 61, scale)
    return {**scene, "solids": [{"box": box([1.9, 0, 0.3], [2.15, 0.35, 0.7], scale)}]}


def invariance(studio: Studio) -> Iterator[Figure]:
    def births(name: str, scene: Scene) -> Any:
        """For each method, summed over seeds, as each seed splashes differently."""
        runs = [{**scene, "seed": seed} for seed in SEEDS]
        return np.sum([[studio.births(name, r, method=m) for m in METHODS] for r in runs], axis=0)

    variants = {
        "100 times as large": (dam_break(100), 0.1),
        "100 times as small": (dam_break(0.01), 0.1),
        "at 60 fps": ({**dam_break(), "fps": 60, "frames": 151}, 0.15),
    }
    usual = births("dam", dam_break())
    yield Figure("Births, particles over grid", usual[1] / usual[0], 0.8, 1.25)
    for name, (scene, bound) in variants.items():
        for method, ratio in zip(METHODS, births(name, scene) / usual, strict=True):
            yield Figure(f"Births {name} over usual, {method}", ratio, 1 - bound, 1 + bound)


def built_in(studio: Studio) -> Iterator[Figure]:
    for name in ("dam-break", "cube", "stairs", "swirl"):
        births = []
        for fps in (24, 60):
            archive = studio.folder / "built-in"
            run = [
                "run",
                name,
                "-o",
                str(archive),
                "--stages",
                "liquid,whitewater",
                "--overwrite",
                "-q",
            ]
            keys = ["--set", f"fps={fps}", "--set", f"frames={fps * 5 // 2 + 1}"]
            subprocess.run([studio.command, *run, *keys], check=True, stdout=subprocess.DEVNULL)
            births.append(sum(entry["whitewater"]["births"] for entry in log(archive, "frame")))
        yield Figure(f"Births of `{name}` at 60 fps over 24", births[1] / births[0], 0.85, 1.15)


def calm(studio: Studio) -> Iterator[Figure]:
    def falling(source: Scene) -> Scene:
        return tank([1, 8, 1], [source], 25)

    ball = {"sphere": {"center": [0.5, 7.6, 0.5], "radius": 0.3}}
    tap = {"sphere": {"center": [0.5, 7.7, 0.5], "radius": 0.12}, "emit": [0, 9]}
    scenes = {
        "still water": tank([1, 1, 1], [{"box": box([0, 0, 0], [1, 0.5, 1])}], 121),
        "a falling block": falling({"box": box([0.2, 7, 0.2], [0.8, 7.6, 0.8])}),
        "a ball thrown down": falling({**ball, "velocity": [0, -2, 0]}),
        "a slow stream": falling({**tap, "velocity": [0, -0.5, 0]}),
        "a fast stream": falling({**tap, "velocity": [0, -2, 0]}),
    }
    for name, scene in scenes.items():
        births = sum(studio.births(name, scene, method=method) for method in METHODS)
        yield Figure(f"Births from {name}, both methods", births, 0, 0)


def stays(before: Frame, after: Frame, kind: int) -> tuple[Frame, Frame]:
    """The rows that are of one kind in both frames."""
    _, i, j = np.intersect1d(before["id"], after["id"], return_indices=True)
    same = (before["kind"][i] == kind) & (after["kind"][j] == kind)
    return (
        {name: data[i[same]] for name, data in before.items()},
        {name: data[j[same]] for name, data in after.items()},
    )


def motion(studio: Studio) -> Iterator[Figure]:
    shot = list(frames(studio.run("dam", dam_break()), "whitewater"))
    step, off_path, off_velocity = 1 / 24, 0.0, 0.0
    for before, after in pairwise(shot):
        a, b = stays(before, after, SPRAY)
        flown = a["position"] + step * (a["velocity"] + 0.5 * step * GRAVITY)
        off_path = max(off_path, np.abs(b["position"] - flown).max(initial=0))
        a, b = stays(before, after, FOAM)
        moved = (b["position"] - a["position"]) / step
        off_velocity = max(off_velocity, np.abs(b["velocity"] - moved).max(initial=0))
    yield Figure("Spray's greatest distance from its parabola, m", off_path, 0, 1e-5)
    yield Figure("Foam's velocity against its movement, m/s", off_velocity, 0, 1e-4)

    points = np.concatenate([frame["position"] for frame in shot])
    solid = dam_break()["solids"][0]["box"]
    buried = ((points > solid["min"]) & (points < solid["max"])).all(axis=1)
    outside = ((points < 0) | (points > [3, 2, 1])).any(axis=1)
    yield Figure("Particles in the solid or past a wall", int((buried | outside).sum()), 0, 0)


def gaps_in_deep_liquid(liquid: Any, points: Any, axis: int, length: float) -> Any:
    """Distances to a pair of walls, but not in films that run up them."""
    cell = 2 * SPACING
    wet = np.zeros((64, 64, 64), bool)
    wet[tuple((liquid / cell).astype(int).T)] = True
    inland = points.copy()
    inland[:, axis] = np.clip(points[:, axis], 2.5 * cell, length - 2.5 * cell)
    along = points[wet[tuple((inland / cell).astype(int).T)], axis]
    return np.minimum(along, length - along)


def walls(studio: Studio) -> Iterator[Figure]:
    archive = studio.run("plain", {**dam_break(), "solids": [], "frames": 200})
    for name, axis, length in ("side", 2, 1), ("end", 0, 3):
        shot = zip(frames(archive, "liquid"), frames(archive, "whitewater"), strict=True)
        gaps = [gaps_in_deep_liquid(a["position"], b["position"], axis, length) for a, b in shot]
        near, beyond = np.histogram(np.concatenate(gaps), [0, SPACING, 4 * SPACING])[0]
        yield Figure(f"Density at the {name} walls over that beside", 3 * near / beyond, 0.5, 1.5)


def slope(studio: Studio) -> Iterator[Figure]:
    """Steps in a slope would leave foam in stripes, with the period of their treads."""
    rise, cell = 0.25, 2 * SPACING
    scene = tank([4, 2, 0.5], [{"box": box([3.2, 1, 0], [4, 1.6, 0.5])}], 73)
    scene["solids"] = [{"slope": {**box([0, 0, 0], [4, 4 * rise, 0.5]), "rises": "+x"}}]
    shot = frames(studio.run("slope", scene, amount=4), "whitewater")
    x = np.concatenate([frame["position"][frame["kind"] == FOAM, 0] for frame in shot])
    for name, period in ("a cell", cell), ("a tread", cell / rise):
        along = x[(x > 0.8) & (x < 2.8)]
        window = np.sin(np.pi * (along - 0.8) / 2) ** 2
        ripple = 2 * abs((window * np.exp(2j * np.pi * along / period)).sum()) / window.sum()
        yield Figure(f"Ripple in foam on a slope, period of {name}", ripple, 0, 0.1)


CHECKS: dict[str, Callable[[Studio], Iterator[Figure]]] = {
    check.__name__: check for check in (invariance, built_in, calm, motion, walls, slope)
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add_command_option(parser)
    parser.add_argument("checks", nargs="*", metavar="CHECK", help=", ".join(CHECKS))
    options = parser.parse_args()
    if unknown := set(options.checks) - set(CHECKS):
        parser.error(f"there is no check {', '.join(sorted(unknown))}")
    failures = 0
    print("| figure | measured | bounds |\n|---|--:|---|")
    with tempfile.TemporaryDirectory() as folder:
        studio = Studio(options.command.resolve(), Path(folder))
        for name in options.checks or CHECKS:
            for figure in CHECKS[name](studio):
                holds = figure.low <= figure.value <= figure.high
                failures += not holds
                bounds = f"{figure.low:g} to {figure.high:g}{'' if holds else ', FAILED'}"
                print(f"| {figure.name} | {figure.value:.3g} | {bounds} |", flush=True)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
