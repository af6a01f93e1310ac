"""One timed solve in Python, with the same input and output as those in runner/."""

import json
import sys
import time

from instances import Instance


def serve(solve) -> None:
    task = json.load(sys.stdin)
    instance = Instance(task["capacity"], task["max_classes"], task["divisors"], task["kinds"])
    start = time.perf_counter()
    bins, bound = solve(instance, lambda: max(start + task["limit"] - time.perf_counter(), 1e-3))
    seconds = time.perf_counter() - start
    print("\n" + json.dumps({"bins": bins, "bound": bound, "seconds": seconds}))
