"""What a command did, or in a dry run would do."""

from dataclasses import dataclass, field

from asfiled.projections.queries.answer import Answer


@dataclass
class Outcome:
    inventory: str = ""
    messages: list[str] = field(default_factory=list)
    recorded: list[str] = field(default_factory=list)
    """The ids of the new revisions or imports."""
    skipped: list[str] = field(default_factory=list)
    """The ids of revisions that were known already."""
    submissions: list[str] = field(default_factory=list)
    """The submissions whose figures or reasons the command touched."""
    digest: str | None = None
    """Of the submission just approved or sealed."""
    stored: bool = False
    """False after a dry run, and when there was nothing new."""
    version: int = 0
    """The inventory's version afterwards."""
    previews: list[Answer] = field(default_factory=list)
    """Only in a dry run: the effects against the preceding submission, then the figures that would move."""
    warnings: list[str] = field(default_factory=list)
    """Those of the messages that come first. A dry run adds what would be lost, replaced or withdrawn."""
