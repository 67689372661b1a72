"""A sweep, bands and a plant on a Dask cluster. It starts one on this machine; `Client(address)` joins any other."""

import numpy as np
import wearline as wl
from dask.distributed import Client


def main() -> None:
    pump = wl.example("pump").replace({"uncertainty.intervals.working.scale": [3200, 5000]})
    grid = {"working.wear.ratio": np.linspace(1.02, 1.2, 40), "costs.replacement": np.linspace(2e4, 1e5, 25)}
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        sweep = pump.sweep(grid, executor=client)
        bands = pump.solve(at=8760, bands=True, executor=client).bands
        fleet = wl.example("fleet").solve(at=365, executor=client)
    print(sweep.to_pandas().describe())
    print("Bands after a year:", bands)
    print("The fleet's mean availability:", fleet.mean_availability[0])
    print("Identical to a local run:", sweep.to_dict() == pump.sweep(grid).to_dict())


# Dask's workers import this file.
if __name__ == "__main__":
    main()
