#!/usr/bin/python3
"""Times `spindrift export` against copying the files that it wrote.

The copy reads and writes in blocks of 1 MiB. Like the export, it reads from the page cache and
flushes each file. Each time is the best of several, and the export's includes starting the command.
"""

import argparse
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import h5py
import numpy as np
from shots import ROOT, add_command_option

FORMATS = {
    "whitewater": ["bgeo", "usd", "ply", "vtk", "usda", "csv"],
    "surface": ["usd", "ply", "vtk", "stl", "usda", "obj"],
}
TEXT = ("usda", "csv", "obj")
CHUNK_BYTES = 256 << 10


def made_up(layer: str, count: int) -> dict[str, np.ndarray]:
    random = np.random.default_rng(1)
    rows = {name: random.random((count, 3), "f4") for name in ("position", "velocity")}
    if layer == "surface":
        strip = (np.arange(2 * count)[:, None] // 2 + np.array([0, 1, 300])) % count
        return rows | {"normal": random.random((count, 3), "f4"), "triangles": strip.astype("i4")}
    rows |= {name: random.random(count, "f4") for name in ("age", "lifetime", "radius")}
    return rows | {"id": np.arange(count, dtype="u8"), "kind": random.integers(0, 4, count, "u1")}


def write_layer(archive: Path, layer: str, count: int, frames: int) -> None:
    """Chunked and with checksums, as a run writes it."""
    (archive / layer).mkdir(parents=True)
    rows = made_up(layer, count)
    for frame in range(1, frames + 1):
        with h5py.File(archive / layer / f"{layer}.{frame:04}.hdf", "w", libver="v110") as file:
            file.attrs.update(
                format_version=1, frame=frame, time=frame / 24, fps=24.0, spacing=0.01
            )
            file.attrs.update(layer=np.bytes_(layer), up=np.bytes_("y"))
            for name, data in rows.items():
                pieces = -(-data.nbytes // CHUNK_BYTES)
                chunks = (-(-len(data) // pieces), *data.shape[1:])
                file.create_dataset(name, data=data, chunks=chunks, fletcher32=True)


def copy_files(files: list[Path], folder: Path) -> None:
    block = memoryview(bytearray(1 << 20))
    for path in files:
        with path.open("rb", 0) as source, (folder / path.name).open("wb") as target:
            while size := source.readinto(block):
                target.write(block[:size])
            target.flush()
            os.fsync(target.fileno())


def best_time(work: Callable[[], object], folder: Path, repeats: int) -> float:
    times = []
    for _ in range(repeats):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        begun = time.perf_counter()
        work()
        times.append(time.perf_counter() - begun)
    return min(times)


def measure(command: Path, work: Path, layer: str, extension: str, repeats: int) -> None:
    out, copies = work / "out", work / "copies"
    export = [command, "export", work / "shot", "--layer", layer, "--quiet", "-o"]
    run = partial(subprocess.run, [*export, out / f"a.####.{extension}"], check=True)
    seconds = best_time(run, out, 1 if extension in TEXT else repeats)
    files = sorted(out.glob("a.*.*"))
    copying = best_time(partial(copy_files, files, copies), copies, repeats)
    megabytes = sum(path.stat().st_size for path in files) / 1e6
    print(
        f"| {layer} | `.{extension}`{', text' * (extension in TEXT)} | {megabytes:.0f} "
        f"| {seconds:.2f} | {copying:.2f} | {seconds / copying:.1f} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_command_option(parser)
    parser.add_argument("--points", type=int, default=500_000)
    parser.add_argument("--frames", type=int, default=12)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--binary", action="store_true", help="leave out the text formats")
    parser.add_argument("--work", type=Path, default=ROOT / "build", help="on the disk to time")
    given = parser.parse_args()
    print("| layer | format | MB | export, s | copy, s | ratio |\n|---|---|--:|--:|--:|--:|")
    for layer, extensions in FORMATS.items():
        with tempfile.TemporaryDirectory(dir=given.work) as work:
            write_layer(Path(work) / "shot", layer, given.points, given.frames)
            for extension in extensions:
                if not (given.binary and extension in TEXT):
                    measure(given.command, Path(work), layer, extension, given.repeats)


if __name__ == "__main__":
    main()
