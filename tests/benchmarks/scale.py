"""Ten times New York's size."""

from tests.benchmarks.generated import write_dimacs
from tests.benchmarks.measure import Figure, command

QUESTION = ("--facility", 1001, "--budget", "20%")


def tenfold():
    sizes = write_dimacs(514, "small"), write_dimacs(1626, "large")
    small, large = (command("solve", files, *QUESTION, "--median", "none") for files in sizes)
    times = f"{small.seconds:.2f} s to {large.seconds:.2f} s"
    yield Figure(
        "264,196 to 2,643,876 vertices: reading and a solve",
        large.seconds / small.seconds,
        "x",
        times,
        at_most=13,
    )
    memory = f"{small.megabytes:.0f} MB to {large.megabytes:.0f} MB"
    yield Figure("its peak memory", large.megabytes / small.megabytes, "x", memory, at_most=13)
    for name, files in zip(("smaller", "larger"), sizes, strict=True):
        run = command("median", files, "--json", repeats=1)
        detail = f"{run.json['searches']} searches, {run.megabytes:.0f} MB"
        yield Figure(f"the exact median of the {name}", run.seconds, "s", detail)
