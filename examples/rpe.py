"""RPE as an external algorithm, to copy and change. examples/command.toml runs it."""

import bisect
import itertools
import json
import random
import sys
from typing import Any


def say(message: dict[str, Any]) -> None:
    print(json.dumps(message), flush=True)


def is_positive(element: int) -> bool:
    """Probes an element. One message may also ask for many."""
    say({"probe": [element]})
    return bool(json.loads(input())["labels"][0] == 1)


def on_points(points: list[list[float]], rng: random.Random) -> list[int]:
    def dominates(p: int, q: int) -> bool:
        return all(a >= b for a, b in zip(points[p], points[q], strict=True))

    alive, positive = list(range(len(points))), []
    while alive:
        z = rng.choice(alive)
        if is_positive(z):
            positive.append(z)
            alive = [p for p in alive if not dominates(p, z)]
        else:
            alive = [p for p in alive if not dominates(z, p)]
    return positive


def location_of(chain: dict[str, Any], rank: int) -> range:
    """The ranks that are tied with `rank`. A chain has one `size`, or a list of `sizes`."""
    if "size" in chain:
        first = rank - rank % chain["size"]
        return range(first, first + chain["size"])
    starts = [0, *itertools.accumulate(chain["sizes"])]
    j = bisect.bisect_right(starts, rank) - 1
    return range(starts[j], starts[j + 1])


def on_chains(chains: list[dict[str, Any]], rng: random.Random) -> list[int]:
    """Chains may be far too long to list. What is alive of each is an interval of ranks."""
    start, positive = 0, []
    for chain in chains:
        low, high = 0, chain["len"]
        while low < high:
            rank = rng.randrange(low, high)
            location = location_of(chain, rank)
            if is_positive(start + rank):
                positive.append(start + rank)
                high = location.start
            else:
                low = location.stop
        start += chain["len"]
    return positive


for line in sys.stdin:
    trial = json.loads(line)  # trial["params"] has the sweep's params.NAME
    rng = random.Random(trial["seed"])
    found = (
        on_chains(trial["chains"], rng) if "chains" in trial else on_points(trial["points"], rng)
    )
    say({"positive": found, "extras": {"positive_probes": len(found)}})
