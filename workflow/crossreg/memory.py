"""How much memory this process can still take."""

import os
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

# The rest is left to the system, and to the libraries' own buffers.
_USABLE_FRACTION = 0.8


def available_megabytes() -> float:
    """By the machine's memory, `ulimit -v`, and the limit of a container or a cluster's job."""
    page, mapped, resident = os.sysconf("SC_PAGE_SIZE"), 0, 0
    with suppress(OSError):
        mapped, resident = (page * int(n) for n in Path("/proc/self/statm").read_text().split()[:2])
    left = [limit - resident for limit in (page * os.sysconf("SC_PHYS_PAGES"), *_group_limits())]
    if (address_space := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        left.append(address_space - mapped)
    return max(0, _USABLE_FRACTION * min(left) / 1e6)


def shortage(megabytes: float) -> str:
    """Words for a need that cannot be met, to follow "needs"; empty if it can be."""
    if megabytes <= (available := available_megabytes()):
        return ""
    return f"{megabytes / 1000:.3g} GB of memory, and only {available / 1000:.3g} GB can be used"


def _group_limits() -> Iterator[int]:
    """Of Linux's control groups, in either version, from this process's group upwards."""
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controller, group = line.split(":", 2)
            file = "memory.limit_in_bytes" if controller else "memory.max"
            for folder in (Path(group), *Path(group).parents) * (controller in ("", "memory")):
                with suppress(OSError, ValueError):  # a group without a limit says "max"
                    yield int(Path(f"/sys/fs/cgroup/{controller}{folder}", file).read_text())
