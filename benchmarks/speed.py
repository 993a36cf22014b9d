#!/usr/bin/python3
"""Time FLIP and whitewater beside Blender's, on one dam break at two sizes, writing included.

Prints a Markdown table. Run nothing else meanwhile; it takes about 20 minutes on two cores.
"""

import argparse
import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shots import ROOT, Cost, Scene, add_command_option, bake_in_blender, box, log, run_scene

# Cells along the tank's 3 m, and frames. The large shot is shorter, as Blender takes so long.
SIZES = {"small": (96, 48), "large": (207, 24)}
COMMON_FRAMES = 24
Row = tuple[str, str]


def dam_break(resolution: int, count: int, amount: float = 1) -> Scene:
    # Blender's frame 1 is one step in, and ours is the starting state.
    return {
        "frames": count + 1,
        "up": "z",
        "domain": box([0, 0, 0], [3, 1, 2]),
        "liquid": {"spacing": 1.5 / resolution, "sources": [{"box": box([0, 0, 0], [1, 1, 1])}]},
        "whitewater": {"amount": amount},
    }


@dataclass
class Race:
    command: Path
    folder: Path
    resolution: int
    count: int
    with_blender: bool

    @property
    def archive(self) -> Path:
        return self.folder / "shot"

    def blender(self, what: str) -> dict[str, Any]:
        return bake_in_blender(self.folder / what, self.resolution, self.count, what)

    def ours(self, stage: str, amount: float = 1, repeats: int = 3) -> Cost:
        """The median of whole runs of one stage, from starting the process to its end."""
        costs = []
        for _ in range(repeats):
            shutil.rmtree(self.archive / stage, ignore_errors=True)
            scene = dam_break(self.resolution, self.count, amount)
            costs.append(run_scene(self.command, scene, self.archive, "--stages", stage))
        return sorted(costs, key=lambda cost: cost.seconds)[repeats // 2]

    def figures(self, stage: str, name: str) -> list[float]:
        return [entry[stage].get(name, 0) for entry in log(self.archive, "frame")]

    def compare(self, what: str, ours: Cost, theirs: dict[str, Any]) -> Iterator[Row]:
        yield f"{what}, s a frame", f"{ours.seconds / self.count:.3f}"
        if theirs:
            name = f"Blender {theirs['version']}"
            yield f"{what} in {name}, s a frame", f"{theirs['seconds'] / self.count:.3f}"
            yield (
                f"**{what}, times Blender's speed**",
                f"**{theirs['seconds'] / ours.seconds:.1f}**",
            )

    def run(self, runtime_bytes: int) -> Iterator[Row]:
        liquid = self.ours("liquid")
        particles = self.figures("liquid", "count")[0]
        early = slice(1, COMMON_FRAMES + 1)
        work = particles * sum(self.figures("liquid", "substeps")[early])
        seconds = sum(entry["seconds"] for entry in log(self.archive, "frame")[early])
        yield "Liquid particles", f"{particles:,}"
        yield "Frames", str(self.count)
        yield from self.compare("FLIP", liquid, self.blender("liquid") if self.with_blender else {})
        yield (
            f"FLIP, ns a particle and substep, first {COMMON_FRAMES} frames",
            f"{1e9 * seconds / work:.0f}",
        )
        yield (
            "FLIP, peak bytes a particle",
            f"{(liquid.peak_bytes - runtime_bytes) / particles:.0f}",
        )

        theirs = self.blender("whitewater") if self.with_blender else {}
        amount = self.match_amount(sum(theirs["counts"])) if theirs else 1
        whitewater = self.ours("whitewater", amount)
        counts = self.figures("whitewater", "count")
        yield "Whitewater `amount`", f"{amount:.2f}"
        yield "Whitewater particles, mean", f"{statistics.mean(counts[1:]):,.0f}"
        if theirs:
            yield (
                "Whitewater particles in Blender, mean",
                f"{statistics.mean(theirs['counts']):,.0f}",
            )
        yield from self.compare("Whitewater", whitewater, theirs)

        shutil.rmtree(self.archive)
        both = run_scene(self.command, dam_break(self.resolution, self.count, amount), self.archive)
        allowed = 250 * particles + 100 * max(counts)
        used = (both.peak_bytes - runtime_bytes) / allowed
        yield "Both stages' peak, of 250 B a liquid and 100 B a whitewater particle", f"{used:.0%}"

    def match_amount(self, wanted: float) -> float:
        """An amount that gives at least that many particles, summed over the frames."""
        amount = 1.0
        for _ in range(6):
            self.ours("whitewater", amount, repeats=1)
            ratio = sum(self.figures("whitewater", "count")) / wanted
            if 1 <= ratio <= 1.05:
                return amount
            amount *= 1.02 / ratio
        raise RuntimeError("no amount gave Blender's number of particles")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_command_option(parser)
    parser.add_argument("--size", choices=list(SIZES), help="only this one")
    parser.add_argument("--without-blender", action="store_true")
    args = parser.parse_args()
    if not args.without_blender:
        subprocess.run([ROOT / "ci" / "setup", "benchmarks"], check=True)
    columns = {}
    with tempfile.TemporaryDirectory() as scratch:
        # The first run compiles the kernels. A tiny one then shows the runtime's own memory.
        folder = Path(scratch)
        run_scene(args.command, dam_break(96, 20), folder / "warm")
        runtime = run_scene(args.command, dam_break(9, 20), folder / "tiny").peak_bytes
        first = run_scene(args.command, dam_break(96, 0), folder / "first").seconds
        for size in [args.size] if args.size else SIZES:
            (folder / size).mkdir()
            race = Race(args.command, folder / size, *SIZES[size], not args.without_blender)
            columns[size] = dict(race.run(runtime))
            shutil.rmtree(folder / size)
        device = log(folder / "warm", "start")[0]
    print(f"{device['device']}, {device['platform']} {device['driver']}, {device['lanes']} lanes.")
    print(f"A run of one frame takes {first:.2f} s; the runtime holds {runtime / 2**20:.0f} MiB.\n")
    print("| |", " | ".join(columns), "|\n|---|" + "--:|" * len(columns))
    for name in next(iter(columns.values())):
        print(f"| {name} |", " | ".join(column[name] for column in columns.values()), "|")


if __name__ == "__main__":
    main()
