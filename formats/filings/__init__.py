"""Reported figures, in each layout that they come in."""
