"""A Dask scheduler or worker that stays on the loopback address.

Run it without arguments for a scheduler, or with the scheduler's address for a worker. Each prints
its own address once it is ready.
"""

from __future__ import annotations

import asyncio
import sys

from distributed import Scheduler, Worker

LOOPBACK = "127.0.0.1"


def stay_on_loopback() -> None:
    """Dask may look for this machine's address by aiming a socket elsewhere. This refuses that."""

    def check(event: str, arguments: tuple) -> None:
        address = arguments[1] if event in ("socket.connect", "socket.bind") else None
        if isinstance(address, tuple) and address[0] not in (LOOPBACK, "::1", "localhost"):
            raise OSError(f"the tests use only the loopback address, not {address}")

    sys.addaudithook(check)


async def serve(scheduler: str | None = None) -> None:
    local = {"host": LOOPBACK, "port": 0, "dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}
    async with Worker(scheduler, nthreads=1, **local) if scheduler else Scheduler(**local) as node:
        print(node.address, flush=True)
        await node.finished()


if __name__ == "__main__":
    stay_on_loopback()
    asyncio.run(serve(*sys.argv[1:]))
