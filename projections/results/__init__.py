"""The figures of any one submission."""
