"""The layout of a category's method document."""
