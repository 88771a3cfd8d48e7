"""PRIMAP2's interchange format."""
