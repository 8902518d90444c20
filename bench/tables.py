"""What the benchmarks share: the verdicts that examples claim, and Markdown tables of costs."""
import re
from collections.abc import Iterable, Sequence

import peers
from peers import Measure

CLAIM = re.compile(r"^// (?:slow )?check: (verify|conform) --spec (\S+) (?:--\S+ \S+ )*=> (proved|violation)",
                   re.MULTILINE)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def seconds(measure: Measure, wanted: str) -> str:
    figure = f"{measure.wall:.2f} s" if measure.wall < 10 else f"{measure.wall:.0f} s"
    if measure.verdict == peers.LIMIT:
        return f"over {figure}"
    return figure if measure.verdict == wanted else f"{measure.verdict} after {figure}"


def cost(measure: Measure, wanted: str) -> str:
    return f"{seconds(measure, wanted)}, {measure.megabytes:.0f} MB"
