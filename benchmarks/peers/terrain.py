"""A station's terrain correction by Harmonica, with a prism for each cell of a saved grid."""

import json
import sys

import harmonica
import numpy as np

from benchmarks.measuring import cpu_seconds

DENSITY_KG_PER_M3 = 2670.0


def correction_mgal(ground_m: np.ndarray, cell_m: float) -> float:
    """For a station on the middle cell."""
    middle = len(ground_m) // 2
    centres_m = cell_m * (np.arange(len(ground_m)) - middle)
    east_m, north_m = np.meshgrid(centres_m, centres_m)
    relief_m = ground_m - ground_m[middle, middle]
    sides = [each + way * cell_m / 2 for each in (east_m, north_m) for way in (-1, 1)]
    prisms = np.stack([*sides, np.minimum(relief_m, 0), np.maximum(relief_m, 0)], axis=-1)
    density = -DENSITY_KG_PER_M3 * np.sign(relief_m).ravel()
    return float(
        harmonica.prism_gravity((0, 0, 0), prisms.reshape(-1, 6), density, "g_z", parallel=False)
    )


def main(grid: str, cell_m: float) -> None:
    ground_m = np.load(grid).astype(float)
    correction_mgal(ground_m[:40, :40], cell_m)  # compiles Harmonica's kernel
    values = []
    cpu_s = cpu_seconds(lambda: values.append(correction_mgal(ground_m, cell_m)), 3, warm_up=False)
    print(json.dumps({"cpu_s": cpu_s, "correction_mgal": values[0]}))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
