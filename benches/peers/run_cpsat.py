"""CP-SAT on the assignment model.

Equal items share one integer variable a bin. First fit decreasing gives the number of bins and a
complete hint, and ends the run if it meets the counting bound. Against symmetry, bins are used in
order, the i-th largest item is in one of the first i bins, and items above half a bin are fixed.
"""

import os
from collections import Counter, defaultdict

from instances import Instance
from ortools.sat.python import cp_model
from worker import serve


def first_fit(instance: Instance, order: list[int]) -> list[list[int]]:
    bins, free, labels = [], [], []
    for index in order:
        size, label, count = instance.kinds[index]
        number = 0
        while count:
            if number == len(bins):
                bins.append([])
                free.append(instance.capacity)
                labels.append(set())
            is_new = label not in labels[number]
            needed = size + is_new * instance.divisor(label)
            if needed > free[number] or (is_new and len(labels[number]) == instance.max_classes):
                number += 1
                continue
            bins[number].append(index)
            free[number] -= needed
            labels[number].add(label)
            count -= 1
    return bins


def solve(instance: Instance, seconds_left) -> tuple[list[list[int]], int]:
    order = sorted(range(len(instance.kinds)), key=lambda index: -instance.kinds[index][0])
    start, bound = first_fit(instance, order), instance.counting_bound()
    if len(start) == bound:
        return start, bound
    model, copies = build(instance, order, start, bound)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds_left()
    solver.parameters.num_workers = int(os.environ.get("CPSAT_WORKERS", 0))
    status = solver.solve(model)
    if status == cp_model.UNKNOWN:
        return start, bound
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError(f"the model is {solver.status_name(status)}")
    bins = [[index for index, x in row.items() for _ in range(solver.value(x))] for row in copies]
    return [contents for contents in bins if contents], round(solver.best_objective_bound)


def build(instance: Instance, order: list[int], start: list[list[int]], bound: int):
    """The model, and for each bin the variable of each kind that may go there."""
    model, capacity = cp_model.CpModel(), instance.capacity

    def variable(least: int, most: int, hint: int):
        new = model.new_int_var(least, most, "")
        model.add_hint(new, hint)
        return new

    hints = [Counter(contents) for contents in start]
    used = [variable(int(number < bound), 1, 1) for number in range(len(start))]
    for earlier, later in zip(used, used[1:]):
        model.add(earlier >= later)
    model.minimize(sum(used))

    copies, placed = [{} for _ in start], 0
    for index in order:
        size, label, count = instance.kinds[index]
        most = min(count, (capacity - instance.divisor(label)) // size)
        numbers = range(placed if 2 * size > capacity else 0, min(placed + count, len(start)))
        for number in numbers:
            copies[number][index] = variable(0, most, hints[number][index])
        model.add(sum(copies[number][index] for number in numbers) == count)
        placed += count

    bins_of_class = defaultdict(list)
    for row, is_used, hint in zip(copies, used, hints):
        holds = {}
        if instance.has_classes:
            hinted = {instance.kinds[index][1] for index in hint}
            for index, x in row.items():
                size, label, count = instance.kinds[index]
                if label not in holds:
                    holds[label] = variable(0, 1, int(label in hinted))
                    bins_of_class[label].append(holds[label])
                model.add(x <= min(count, capacity // size) * holds[label])
        load = sum(instance.kinds[index][0] * x for index, x in row.items())
        divisors = sum(instance.divisor(label) * held for label, held in holds.items())
        model.add(load + divisors <= capacity * is_used)
        if instance.max_classes:
            model.add(sum(holds.values()) <= instance.max_classes * is_used)
    fewest = instance.fewest_bins_by_class()
    for label, held in bins_of_class.items():
        model.add(sum(held) >= fewest[label])
    return model, copies


if __name__ == "__main__":
    serve(solve)
