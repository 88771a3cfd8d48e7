"""Prints measurements as the rows of docs/performance.md, each with its goal."""

from processes import Cost

COMPARISONS = "| Work | asfiled | Beside it | Ratio | Goal |\n|---|--:|--:|--:|---|"
PIECES = "| Name | Work | Measured | Goal |\n|---|---|---|---|"

missed: list[str] = []
"""The work that has missed its goal so far."""


def report(work: str, *cells: str, goal: str, met: bool) -> None:
    if not met:
        missed.append(work)
    print(f"| {' | '.join((work, *cells))} | {goal}, {'met' if met else 'MISSED'} |", flush=True)


def compare(work: str, ours: Cost, beside: Cost, goal: float, *, memory: bool = False) -> None:
    """Print a row of `COMPARISONS`. With `memory`, the goal holds for the ratio of memory too."""
    ratio = ours.seconds / beside.seconds
    grown = ours.megabytes / beside.megabytes if memory else 0
    ratios = f"{ratio:.2f} ×" + (f", memory {grown:.1f} ×" if memory else "")
    costs = [f"{cost.seconds:.2f} s, {cost.megabytes:.0f} MB" for cost in (ours, beside)]
    report(work, *costs, ratios, goal=f"{goal:g} ×", met=max(ratio, grown) <= goal)
