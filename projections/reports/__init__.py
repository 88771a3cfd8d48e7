"""What the recalculation chapter and the method sheet tell."""
