"""Shares of a recalculation that do not depend on the order of its revisions."""
