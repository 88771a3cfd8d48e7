"""Results, recalculations, effects, traces and checks: pure functions of events."""
