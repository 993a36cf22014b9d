"""Checks an exported fog volume against its archive frame, with OpenVDB's own Python module.

read_volume.py FRAME.hdf VOLUME.vdb VOXEL_SIZE [KIND]...
"""

import sys

import h5py
import numpy as np
import pyopenvdb

KINDS = ["spray", "foam", "bubble", "mist"]


def splat(position: np.ndarray, amount: np.ndarray) -> dict[tuple[int, ...], float]:
    """Quadratic B-splines, around positions in voxels."""
    voxels: dict[tuple[int, ...], float] = {}
    for step in np.ndindex(3, 3, 3):
        index = np.round(position).astype(int) + step - 1
        away = np.abs(position - index)
        weight = np.where(away < 0.5, 0.75 - away**2, 0.5 * (1.5 - away) ** 2).prod(axis=1)
        for key, value in zip(map(tuple, index.tolist()), weight * amount, strict=True):
            voxels[key] = voxels.get(key, 0) + value
    return voxels


def check(path: str, name: str, size: float, position: np.ndarray, radius: np.ndarray) -> None:
    grid = pyopenvdb.read(path, name)
    assert grid.gridClass == "fog volume" and grid.background == 0
    assert np.allclose(grid.transform.indexToWorld((1, -2, 3)), (size, -2 * size, 3 * size))
    got = {voxel.min: voxel.value for voxel in grid.citerOnValues()}
    area = np.pi * radius**2
    assert abs(sum(got.values()) * size**3 - area.sum()) <= 1e-6 * area.sum()
    want = splat(position / size, area / size**3)
    tolerance = 1e-4 * max(want.values(), default=0)
    assert all(abs(got.get(key, 0) - want.get(key, 0)) <= tolerance for key in {*got, *want})
    print(name, len(got))


def main() -> None:
    frame, path, size, *named = sys.argv[1:]
    with h5py.File(frame) as stored:
        position, radius = (stored[name][:].astype(float) for name in ("position", "radius"))
        kind = stored["kind"][:]
    grids = {"density": named or KINDS} | {name: [name] for name in named if len(named) > 1}
    assert {grid.name for grid in pyopenvdb.readAllGridMetadata(path)} == set(grids)
    for name, kinds in grids.items():
        rows = np.isin(kind, [KINDS.index(each) for each in kinds])
        check(path, name, float(size), position[rows], radius[rows])


if __name__ == "__main__":
    main()
