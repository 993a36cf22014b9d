#!/usr/bin/python3
"""Check FLIP against formulas and laboratory experiments, and plot it against them.

Prints a Markdown table, and exits with 1 if a figure is out of bounds.
"""

import argparse
import math
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from shots import ROOT, Frame, Scene, add_command_option, box, frames, run_scene

G = 9.81
Array = Any


@dataclass
class Result:
    name: str
    text: str
    holds: bool = True


@dataclass
class Lab:
    command: Path
    folder: Path
    experiments: Path
    pictures: Path
    settings: list[str]

    def simulate(self, name: str, scene: Scene) -> Iterator[Frame]:
        options = [word for setting in self.settings for word in ("--set", setting)]
        run_scene(self.command, scene, self.folder / name, *options)
        return frames(self.folder / name, "liquid")

    def table(self, name: str) -> Array:
        return np.loadtxt(self.experiments / name, delimiter=",", skiprows=1)


def tank(size: list[float], spacing: float, water: Scene, count: int, **more: object) -> Scene:
    liquid = {"spacing": spacing, "sources": [water]}
    return {"frames": count, "domain": box([0, 0, 0], size), "liquid": liquid, **more}


def share(name: str, value: float, bound: float) -> Result:
    return Result(name, f"{value:+.2%} (limit {bound:.0%})", abs(value) <= bound)


def still(lab: Lab) -> Iterator[Result]:
    solids: dict[str, list[Scene]] = {
        "a plain tank": [],
        "a beach": [{"slope": {**box([0, 0, 0], [1, 0.45, 0.5]), "rises": "+x"}}],
        "a rock": [{"sphere": {"center": [0.4, 0.3, 0.25], "radius": 0.15}}],
        "a ball dipped from above": [{"sphere": {"center": [0.5, 0.45, 0.25], "radius": 0.2}}],
    }
    for name, shapes in solids.items():
        worst = 0.0
        for depth in (23 / 64, 24 / 64):  # the surface through cells' centres, and between cells
            water = {"box": box([0, 0, 0], [1, depth, 0.5])}
            *_, last = lab.simulate("still", tank([1, 0.7, 0.5], 1 / 64, water, 121, solids=shapes))
            speed = np.linalg.norm(last["velocity"], axis=1).max()
            worst = max(worst, speed / math.sqrt(G * depth))
        yield share(f"Still water, {name}: top speed after 5 s over √(g·depth)", worst, 0.01)


def level(lab: Lab) -> Iterator[Result]:
    scene = tank([1.5, 1.5, 0.5], 1 / 64, {"box": box([0, 0, 0], [0.5, 1.125, 0.5])}, 481)
    for last in lab.simulate("level", scene):
        x, y = last["position"][:, 0], last["position"][:, 1]
    columns = (x * 24).astype(int)
    mean = np.mean([2 * y[columns == column].mean() for column in range(36)])
    yield share("Mean level 20 s after a dam break", mean / 0.375 - 1, 0.02)


def wave(lab: Lab) -> Iterator[Result]:
    for depth in (0.25, 0.5):
        water = {"box": box([0, 0, 0], [1, depth, 0.125]), "velocity": [0.05, 0, 0]}
        shot = lab.simulate("wave", tank([1, 0.75, 0.125], 1 / 64, water, 145))
        x = np.array([frame["position"][:, 0].mean(dtype=float) for frame in shot])[1:] - 0.5
        before = np.flatnonzero(x[:-1] * x[1:] < 0)
        crossings = (before + x[before] / (x[before] - x[before + 1])) / 24
        period = 2 * np.polyfit(np.arange(len(crossings)), crossings, 1)[0]
        theory = 2 * math.pi / math.sqrt(G * math.pi * math.tanh(math.pi * depth))
        yield share(f"Standing wave's period, {depth} m deep", period / theory - 1, 0.02)


def martin_moyce(lab: Lab) -> Iterator[Result]:
    a, fps = 0.05715, 240
    scene = tank(
        [7 * a, 2.5 * a, a / 2], a / 32, {"box": box([0, 0, 0], [a, 2 * a, a])}, 55, fps=fps
    )
    front = np.array(
        [f["position"][:, 0].max() / a + 1 / 64 for f in lab.simulate("column", scene)]
    )
    times = np.arange(len(front)) / fps * math.sqrt(2 * G / a)
    measured_times, measured = lab.table("martin_moyce_1952_front_n2_2_table.csv").T
    shift = np.interp(1.44, measured, measured_times) - np.interp(1.44, front, times)
    errors = np.interp(measured_times, times + shift, front) / measured - 1
    figure = Figure(figsize=(5, 3.2), layout="constrained")
    axes = figure.add_subplot(xlabel="t √(2g / a)", ylabel="front / a", xlim=(0, 3.5), ylim=(1, 5))
    axes.plot(measured_times, measured, "ko", markersize=4, label="Martin and Moyce 1952")
    axes.plot(times + shift, front, label="Spindrift")
    axes.legend()
    figure.savefig(lab.pictures / "martin-moyce.png", dpi=90)
    name = f"Martin and Moyce's front, worst point, delayed by {shift:.2f} to align at 1.44"
    yield share(name, max(errors, key=abs), 0.1)


def gauge(position: Array, x: float, spacing: float) -> float:
    """The depth of all the liquid above a spot, which is what a wire gauge reads."""
    weights = np.clip(1 - np.abs(position[:, [0, 1]] - [x, 0]) / (3 * spacing), 0, None)
    return float(weights.prod(axis=1).sum()) * spacing / 9


def kleefsman(lab: Lab) -> Iterator[Result]:
    spacing, fps, places = 0.01, 25, (0.496, 0.992, 1.488, 2.638)
    scene = {
        "fps": fps,
        "frames": 6 * fps + 1,
        "up": "z",
        "domain": box([0, -0.5, 0], [3.22, 0.5, 1.6]),
        "solids": [{"box": box([0.6635, -0.2015, 0], [0.8245, 0.2015, 0.161])}],
        "liquid": {"spacing": spacing, "sources": [{"box": box([1.992, -1, 0], [3.22, 1, 0.55])}]},
    }
    shot = lab.simulate("kleefsman", scene)
    heights = np.array([[gauge(f["position"], x, spacing) for x in places] for f in shot])
    times = np.arange(len(heights)) / fps
    measured = lab.table("kleefsman_2005_heights.csv")
    figure = Figure(figsize=(9, 5), layout="constrained")
    for i, x in enumerate(places):
        error = math.sqrt(np.mean((heights[:, i] - np.interp(times, *measured.T[[0, i + 1]])) ** 2))
        axes = figure.add_subplot(2, 2, i + 1, xlim=(0, 6), ylim=(0, 0.65), xlabel="s", ylabel="m")
        axes.set_title(f"x = {x} m: RMS error {1000 * error:.0f} mm", fontsize=10)
        axes.plot(measured[:, 0], measured[:, i + 1], "k", lw=1, label="Kleefsman et al. 2005")
        axes.plot(times, heights[:, i], label="Spindrift")
        yield Result(
            f"Kleefsman's gauge at x = {x} m: RMS error over 6 s", f"{1000 * error:.0f} mm"
        )
    axes.legend()
    figure.savefig(lab.pictures / "kleefsman.png", dpi=90)


def main() -> int:
    checks = {check.__name__: check for check in (still, level, wave, martin_moyce, kleefsman)}
    parser = argparse.ArgumentParser(description=__doc__)
    add_command_option(parser)
    parser.add_argument("--experiments", type=Path, default=ROOT.parent / "shared" / "experiments")
    parser.add_argument("--pictures", type=Path, default=ROOT / "docs" / "images")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("checks", nargs="*", help=f"some of {', '.join(checks)}; all by default")
    args = parser.parse_args()
    if unknown := set(args.checks) - set(checks):
        parser.error(f"there is no check {', '.join(sorted(unknown))}")
    args.pictures.mkdir(parents=True, exist_ok=True)
    holds = True
    print("| check | result |\n|---|---|")
    for name in args.checks or checks:
        if name in ("martin_moyce", "kleefsman") and not args.experiments.is_dir():
            print(f"| {name} | skipped: no measurements in {args.experiments} |")
            continue
        with tempfile.TemporaryDirectory() as folder:
            lab = Lab(args.command, Path(folder), args.experiments, args.pictures, args.set)
            for result in checks[name](lab):
                print(f"| {result.name} | {result.text} |", flush=True)
                holds &= result.holds
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())
