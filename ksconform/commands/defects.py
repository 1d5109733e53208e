"""`ksconform defects`"""

from collections.abc import Sequence
from statistics import median

from adapters.simulator import DEFECTS
from conformance.running.defect_matrix import Row, matrix
from reports.console import new_console, say


def list_defects(words: Sequence[str]) -> int:
    """Those of the simulator that have every word in their name, rule or description."""
    console = new_console()
    lines = [f"sim:{d.camera}+{d.name} ({d.rule}): {d.description}" for d in DEFECTS.values()]
    found = [line for line in lines if all(word.lower() in line.lower() for word in words)]
    for line in found or ["No defect of the simulator mentions that."]:
        say(console, line, hang=4)
    return 0


def show_matrix(names: Sequence[str], seeds: int, *, all_rules: bool) -> int:
    """Exits 1 if a defect is missed on any seed, or gives more than one finding."""
    console = new_console()
    rows: list[Row] = []
    for row in matrix(range(1, seeds + 1), names, all_rules):
        if not rows:
            say(
                console,
                f"{'defect':<44} {'rule':<6} {'caught':<7} {'calls':<6} what it does",
                "bold",
            )
        rows.append(row)
        also = f" (also {', '.join(row.others)})" * bool(row.others)
        caught = f"{len(row.caught_on)}/{seeds}"
        line = f"{row.defect:<44} {row.rule:<6} {caught:<7} {row.calls or '-':<6} {row.description}"
        say(console, line + also, "red" * (len(row.caught_on) < seeds or bool(also)), hang=4)
    caught_always = sum(len(row.caught_on) == seeds for row in rows)
    cascades = sum(bool(row.others) for row in rows)
    summary = [
        f"{caught_always} of {len(rows)} defects are caught under their own rule on every seed"
    ]
    if lengths := [row.calls for row in rows if row.calls]:
        summary.append(f"calls in the median reproduction: {median(lengths):g}")
    say(console, "; ".join(summary + [f"with further findings: {cascades}"] * all_rules), "bold")
    return int(caught_always < len(rows) or bool(cascades))
