"""The layout of `explain`: that of `recalc`, with each cause on the totals too, and no percentages."""

from asfiled.formats.layouts.recalc import lay_out

__all__ = ["lay_out"]
