"""What the checks against formulas and experiments share."""

import argparse
import math
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml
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
    solvers: list[str]

    def simulate(self, name: str, scene: Scene, **liquid: object) -> Iterator[Frame]:
        scene = {**scene, "liquid": {**scene["liquid"], **liquid}}
        options = [word for setting in self.settings for word in ("--set", setting)]
        run_scene(self.command, scene, self.folder / name, *options)
        return frames(self.folder / name, "liquid")

    def table(self, name: str) -> Array:
        return np.loadtxt(self.experiments / name, delimiter=",", skiprows=1)


def built_in(lab: Lab, name: str, **liquid: object) -> Scene:
    command = [str(lab.command), "scenes", name]
    scene: Scene = yaml.safe_load(subprocess.run(command, capture_output=True, check=True).stdout)
    del scene["render"]
    return {**scene, "liquid": {**scene["liquid"], **liquid}}


def tank(size: list[float], spacing: float, water: Scene, count: int, **more: object) -> Scene:
    liquid = {"spacing": spacing, "sources": [water]}
    return {"frames": count, "domain": box([0, 0, 0], size), "liquid": liquid, **more}


def share(name: str, value: float, bound: float) -> Result:
    return Result(name, f"{value:+.2%} (limit {bound:.0%})", abs(value) <= bound)


def column_fronts(lab: Lab, solvers: list[str], across: int, picture: str) -> Iterator[Result]:
    """Martin and Moyce's collapsing column, `across` particles wide."""
    a, fps = 0.05715, 240
    measured_times, measured = lab.table("martin_moyce_1952_front_n2_2_table.csv").T
    figure = Figure(figsize=(5, 3.2), layout="constrained")
    axes = figure.add_subplot(xlabel="t √(2g / a)", ylabel="front / a", xlim=(0, 3.5), ylim=(1, 5))
    axes.plot(measured_times, measured, "ko", markersize=4, label="Martin and Moyce 1952")
    for solver in solvers:
        water = {"box": box([0, 0, 0], [a, 2 * a, a])}
        scene = tank([7 * a, 2.5 * a, a / 2], a / across, water, 55, fps=fps)
        shot = lab.simulate("column", scene, solver=solver)
        front = np.array([f["position"][:, 0].max() / a + 0.5 / across for f in shot])
        times = np.arange(len(front)) / fps * math.sqrt(2 * G / a)
        shift = np.interp(1.44, measured, measured_times) - np.interp(1.44, front, times)
        errors = np.interp(measured_times, times + shift, front) / measured - 1
        axes.plot(times + shift, front, label=solver)
        name = f"Martin and Moyce's front, worst point, delayed by {shift:.2f} to align at 1.44"
        yield share(f"`{solver}`: {name}", max(errors, key=abs), 0.1)
    axes.legend()
    figure.savefig(lab.pictures / picture, dpi=90)


def run_checks(
    description: str, *listed: Callable[[Lab], Iterator[Result]], solvers: str | None = None
) -> int:
    checks = {check.__name__: check for check in listed}
    parser = argparse.ArgumentParser(description=description)
    add_command_option(parser)
    parser.add_argument("--experiments", type=Path, default=ROOT.parent / "shared" / "experiments")
    parser.add_argument("--pictures", type=Path, default=ROOT / "docs" / "images")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    if solvers:
        parser.add_argument("--solvers", default=solvers, help=f"by default {solvers}")
    parser.add_argument("checks", nargs="*", help=f"some of {', '.join(checks)}; all by default")
    args = parser.parse_args()
    if unknown := set(args.checks) - set(checks):
        parser.error(f"there is no check {', '.join(sorted(unknown))}")
    args.pictures.mkdir(parents=True, exist_ok=True)
    chosen = args.solvers.split(",") if solvers else []
    holds = True
    print("| check | result |\n|---|---|")
    for name in args.checks or checks:
        if name in ("martin_moyce", "kleefsman", "kramer") and not args.experiments.is_dir():
            print(f"| {name} | skipped: no measurements in {args.experiments} |")
            continue
        with tempfile.TemporaryDirectory() as folder:
            lab = Lab(args.command, Path(folder), args.experiments, args.pictures, args.set, chosen)
            for result in checks[name](lab):
                print(f"| {result.name} | {result.text} |", flush=True)
                holds &= result.holds
    return 0 if holds else 1
