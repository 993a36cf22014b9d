"""Weightless drops of water, for any solver."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from lab import Lab, Result, share
from shots import Scene, box

WATER = {"solver": "dfsph", "surface_tension": 0.072}


def weightless(side: float, spacing: float, sources: list[Scene], count: int, fps: float) -> Scene:
    liquid = {**WATER, "spacing": spacing, "sources": sources}
    domain = box([-1, -1, -1], [1, 1, 1], side)
    return {"frames": count, "fps": fps, "gravity": 0, "domain": domain, "liquid": liquid}


def rayleigh_period(radius: float) -> float:
    return 2 * math.pi * math.sqrt(1000 * radius**3 / (8 * 0.072))


def ball_radius(count: int, spacing: float) -> float:
    return float(spacing * (3 * count / (4 * math.pi)) ** (1 / 3))


def drop_periods(lab: Lab, solver: str, sizes: Iterable[tuple[float, float]]) -> Iterator[Result]:
    for radius, spacing in sizes:
        centres = ([0.2 * k * radius, 0, 0] for k in (-1, 0, 1))
        balls = [{"sphere": {"center": centre, "radius": 0.91 * radius}} for centre in centres]
        fps = 24 / rayleigh_period(radius)
        shot = list(
            lab.simulate("drop", weightless(2 * radius, spacing, balls, 40, fps), solver=solver)
        )
        spread = np.array([frame["position"].var(axis=0) for frame in shot])
        x = 2 * spread[:, 0] / spread[:, 1:].sum(axis=1) - 1
        before = np.flatnonzero(x[:-1] * x[1:] < 0)
        crossings = (before + x[before] / (x[before] - x[before + 1])) / fps
        wanted = rayleigh_period(ball_radius(len(shot[0]["id"]), spacing))
        name = f"Period of a drop, radius {1000 * radius:g} mm, spacing {1000 * spacing:g} mm"
        yield share(name, (crossings[2] - crossings[0]) / wanted - 1, 0.1)
