"""A warning of `check`, as it is recorded when the team accepts it."""

from asfiled.domain.payloads import Payload


class AcceptedWarning(Payload, frozen=True, kw_only=True):
    """Two warnings are the same if all these fields are."""

    rule: str
    category: str
    """The category's id."""
    gas: str | None = None
    facts: dict[str, str] = {}
    """The figures, years and names that its message gives, in English."""
