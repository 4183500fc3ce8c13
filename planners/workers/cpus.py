"""Count the cores that this process may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath


def cores() -> int:
    """The number of cores that this process may use, within its affinity and its container's CPU quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([count, *quotas(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup"))])


def quotas(membership: Path, mount: Path) -> Iterator[int]:
    """The quota, in cores rounded up, of each control group (v1 or v2) that holds this process and has one."""
    groups = {("", "/"), ("cpu", "/")}
    with suppress(OSError, ValueError):
        for line in membership.read_text("utf-8").splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                groups.add((controllers, path))
    for controllers, path in groups:
        files = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
        # A parent's quota binds too, and a container may see its own group as the root.
        own = PurePosixPath(path.lstrip("/"))
        for group in (own, *own.parents):
            try:
                text = " ".join((mount / controllers / group / name).read_text("utf-8") for name in files)
                quota_us, period_us = map(int, text.split())
            except (OSError, ValueError):
                continue
            if quota_us > 0 and period_us > 0:
                yield math.ceil(quota_us / period_us)
