"""packingsolver with its default settings, for instances without classes."""

from instances import Instance
from packingsolver import onedimensional
from worker import serve


def solve(instance: Instance, seconds_left) -> tuple[list[list[int]], int]:
    builder = onedimensional.InstanceBuilder()
    builder.set_objective(onedimensional.Objective.BinPacking)
    builder.add_bin_type(instance.capacity, copies=sum(count for _, _, count in instance.kinds))
    for size, _, count in instance.kinds:
        builder.add_item_type(size, copies=count)
    parameters = onedimensional.OptimizeParameters()
    parameters.verbosity_level = 0
    parameters.time_limit = seconds_left()
    problem = builder.build()
    output = onedimensional.optimize(problem, parameters)
    solution, bins = output.solution, []
    if solution.full():
        for pattern in map(solution.bin, range(solution.number_of_different_bins())):
            bins += [[item.item_type_id for item in pattern.items]] * pattern.copies
    return bins, int(output.bin_packing_bound)


if __name__ == "__main__":
    serve(solve)
