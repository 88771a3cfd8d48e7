"""The uncertainty of results."""
