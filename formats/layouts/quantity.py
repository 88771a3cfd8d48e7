"""The layout of `results --quantity`: that of `results`, with a series for each set of labels."""

from asfiled.formats.layouts.results import lay_out

__all__ = ["lay_out"]
