"""The layout of the recalculation chapter."""
