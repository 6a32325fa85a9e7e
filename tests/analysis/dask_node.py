"""A Dask scheduler, or with an address a worker, on loopback and with no web port.

It prints its address. A worker's searches obey files in a folder: after the first one, each waits
for as long as `hold` exists.
"""

import asyncio
import itertools
import os
import sys
import time
from pathlib import Path

from distributed import Scheduler, Worker
from distributed.node import ServerNode

from qapcore.analysis import batch


def obey(folder):
    solve, numbers = batch.solve_problem, itertools.count()

    def obedient(problem, options, cancel=None, watch=None):
        if (folder / "break").exists():
            raise MemoryError("no room")
        if next(numbers):
            while (folder / "hold").exists():
                (folder / f"held-{os.getpid()}").touch()
                time.sleep(0.02)

        def seen(run):
            (folder / "running").touch()
            if watch:
                watch(run)

        try:
            return solve(problem, options, cancel, seen)
        finally:
            (folder / "ended").touch()

    batch.solve_problem = obedient


async def main(folder, scheduler=None):
    # Even with no dashboard, Dask would open its port.
    ServerNode.start_http_server = lambda *given, **more: None
    how = {"host": "127.0.0.1", "port": 0, "dashboard": False, "dashboard_address": None}
    obey(Path(folder))
    node = (
        Worker(scheduler, nthreads=1, memory_limit=0, local_directory=folder, **how)
        if scheduler
        else Scheduler(**how)
    )
    async with node:
        print(node.address, flush=True)
        await node.finished()


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
