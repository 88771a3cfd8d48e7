"""Aggregates, events, cells, units and formulas. No I/O."""
