"""The recalculation chapter and the method sheet."""
