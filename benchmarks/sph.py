#!/usr/bin/python3
"""Check the SPH solvers against formulas and an experiment, and compare them with each other.

Prints a Markdown table, and exits with 1 if a figure is out of bounds.
"""

import math
import sys
from collections.abc import Iterator

import numpy as np
from drops import ball_radius, drop_periods, weightless
from lab import Array, G, Lab, Result, column_fronts, run_checks, share, tank
from shots import box, frames, log

SOLVERS = {"dfsph": 0.001, "iisph": 0.001, "pcisph": 0.001, "wcsph": 0.01, "pbf": 0.01}


def figures(lab: Lab, name: str, figure: str) -> Array:
    return np.array([entry["liquid"].get(figure, 0) for entry in log(lab.folder / name, "frame")])


def still(lab: Lab) -> Iterator[Result]:
    depth = 0.5
    scene = tank([0.4, 0.8, 0.3], 0.02, {"box": box([0, 0, 0], [0.4, depth, 0.3])}, 73)
    for solver in SOLVERS:
        shot = list(lab.simulate("still", scene, solver=solver))[-24:]
        fits = [np.polyfit(frame["position"][:, 1], frame["pressure"], 1) for frame in shot]
        speed = np.linalg.norm(shot[-1]["velocity"], axis=1).max() / math.sqrt(G * depth)
        slope = np.mean(fits, axis=0)[0] / (-1000 * G)
        yield share(f"`{solver}`: still water's top speed after 3 s over √(g·depth)", speed, 0.02)
        yield share(f"`{solver}`: its pressure's slope against the hydrostatic", slope - 1, 0.05)


def martin_moyce(lab: Lab) -> Iterator[Result]:
    return column_fronts(lab, list(SOLVERS), 16, "martin-moyce-sph.png")


def compare(lab: Lab) -> Iterator[Result]:
    """The first two seconds of a dam break against a box, with 32,000 particles."""
    solids = [{"box": box([1.8, 0, 0.15], [2.1, 0.35, 0.35])}]
    scene = tank([3, 2, 0.5], 0.025, {"box": box([0, 0, 0], [1, 1, 0.5])}, 49, solids=solids)
    for solver, tolerance in SOLVERS.items():
        first, *_, last = lab.simulate("dam", scene, solver=solver)
        start, end = (
            np.mean(G * f["position"][:, 1] + (f["velocity"] ** 2).sum(axis=1) / 2)
            for f in (first, last)
        )
        steps, worst = figures(lab, "dam", "substeps").sum(), figures(lab, "dam", "compression")
        text = (
            f"{figures(lab, 'dam', 'seconds')[1:].sum() / 2:.1f} s a second, {steps / 2:.0f} steps"
            f" of {figures(lab, 'dam', 'iterations').sum() / steps:.1f} iterations,"
            f" compression {worst.max():.2%}, energy left {end / start:.0%}"
        )
        yield Result(f"`{solver}`: a dam break", text, worst.max() <= tolerance)


def poiseuille(lab: Lab) -> Iterator[Result]:
    gap, nu = 0.016, 0.001
    scene = tank([0.08, gap, 0.008], 0.001, {"box": box([0.004, 0, 0], [0.068, 1, 1])}, 5)
    scene["domain"] = {**box([0, -0.003, 0], [0.08, gap + 0.003, 0.008]), "friction": 0}
    scene["solids"] = [{"box": box([-1, y, -1], [1, y + 1, 1])} for y in (-1, gap)]
    scene.update(gravity=[1, 0, 0], fps=4 * nu / (0.8 * gap**2))
    *_, last = lab.simulate("plates", scene, solver="dfsph", viscosity=1000 * nu)
    middle = abs(last["position"][:, 0] - 0.04) < 0.008
    y = last["position"][middle, 1] / gap
    errors = last["velocity"][middle, 0] / (gap**2 / (8 * nu)) - 4 * y * (1 - y)
    yield share("Flow between plates against Poiseuille's peak", max(errors, key=abs), 0.05)


def rayleigh(lab: Lab) -> Iterator[Result]:
    sizes = ((0.003, 0.0004), (0.003, 0.00025), (0.02, 0.0028), (0.02, 0.0018))
    yield from drop_periods(lab, "dfsph", sizes)


def cube(lab: Lab) -> Iterator[Result]:
    water = [{"box": box([-1, -1, -1], [1, 1, 1], 0.01)}]
    scene = {**weightless(0.022, 0.001, water, 3, 2), "surface": {}}
    lab.simulate("cube", scene, viscosity=0.03)
    *_, mesh = frames(lab.folder / "cube", "surface")
    radii = np.linalg.norm(mesh["position"] - mesh["position"].mean(axis=0), axis=1)
    worst = max(radii / radii.mean() - 1, key=abs)
    yield share("A cube after 1 s: the worst vertex of its mesh against a ball", worst, 0.03)


def wetting(lab: Lab) -> Iterator[Result]:
    drop = [{"sphere": {"center": [0, 0, 0], "radius": 0.005}}]
    degrees = np.arange(1, 181)
    h = 1 - np.cos(np.radians(degrees))
    centroids = np.cbrt(4 / (h * h * (3 - h))) * h * (4 - h) / (4 * (3 - h))  # of caps
    angles = []
    for adhesion in (0.4, 0.7, 1, 1.3, 1.6):
        scene = weightless(0.016, 0.0005, drop, 3, 10)
        scene["solids"] = [{"box": box([-1, -1, -1], [1, 0, 1]), "adhesion": adhesion}]
        *_, last = lab.simulate("wetting", scene, viscosity=0.02)
        height = last["position"][:, 1].mean() / ball_radius(len(last["id"]), 0.0005)
        angles.append(np.interp(height, centroids, degrees))
    text = ", ".join(f"{angle:.0f}°" for angle in angles)
    yield Result("Contact angle at adhesion 0.4, 0.7, 1, 1.3, 1.6", text, max(np.diff(angles)) < 0)


def swap(lab: Lab) -> Iterator[Result]:
    scene = tank([0.6, 0.6, 0.12], 0.02, {"box": box([0, 0, 0], [0.6, 0.2, 0.12])}, 241)
    scene["liquid"]["sources"].append({"box": box([0, 0.2, 0], [0.6, 0.4, 1]), "material": "a"})
    *_, last = lab.simulate(
        "swap", scene, solver="dfsph", materials=[{"name": "a", "density": 3000}]
    )
    sunk = np.mean(last["position"][last["material"] == 1, 1] < 0.2)
    text = f"{sunk:.0%}, at a top speed of {np.linalg.norm(last['velocity'], axis=1).max():.2f} m/s"
    yield Result("Densities 3:1 after 10 s: heavy liquid in the lower half", text, sunk > 0.95)


if __name__ == "__main__":
    checks = still, martin_moyce, compare, poiseuille, rayleigh, cube, wetting, swap
    sys.exit(run_checks(__doc__, *checks))
