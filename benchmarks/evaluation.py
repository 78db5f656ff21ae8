"""How fast a formula is evaluated."""

from benchmarks import peers
from benchmarks.timing import duration, print_table, seconds_each
from benchmarks.workloads import WORKLOADS

Rows = list[list[str | float]]


def arrays(sizes: tuple[int, ...] = (2_000_000, 20_000_000, 1_000, 1)) -> None:
    runners = [
        {
            "native": peers.compiled(workload, "native"),
            "numexpr": peers.by_numexpr(workload),
            "numba": peers.by_numba(workload),
            "numpy": workload.numpy,
            "copy": peers.by_copying(workload),
            "module": peers.generated(workload, "numpy"),
        }
        for workload in WORKLOADS
    ]
    header = [
        "Workload",
        "Native",
        "vs numexpr",
        "vs numba",
        "vs numpy",
        "vs a copy",
        "numpy module vs numpy",
    ]
    for size in sizes:
        rows: Rows = []
        for workload, ways in zip(WORKLOADS, runners, strict=True):
            t = seconds_each(ways, peers.inputs_for(workload, size))
            ratios = [t[peer] / t["native"] for peer in ("numexpr", "numba", "numpy", "copy")]
            rows.append([workload.name, duration(t["native"]), *ratios, t["numpy"] / t["module"]])
        print_table(f"{size:,} row{'s' * (size > 1)}: times as fast", header, rows, mean=True)


def scalars() -> None:
    rows: Rows = []
    for workload in WORKLOADS:
        runners = {
            "by hand": workload.python,
            "generated": peers.generated(workload, "python"),
            "compiled": peers.compiled(workload, "auto"),
        }
        t = seconds_each(runners, [float(x[0]) for x in peers.inputs_for(workload, 1)])
        rows.append(
            [
                workload.name,
                duration(t["by hand"]),
                t["generated"] / t["by hand"],
                t["compiled"] / t["by hand"],
            ]
        )
    header = ["Workload", "Hand-written", "Generated function", "Through `rpnc.compile`"]
    print_table("Scalars: times as long", header, rows, mean=True)
