"""The system of record for greenhouse-gas inventories.

`open`, what it returns, and `Refusal` are the whole public API. The subpackages are not part of it.
"""

import os
from typing import TYPE_CHECKING

from asfiled.domain.errors import Refusal

if TYPE_CHECKING:
    from asfiled.client import Ledger

__all__ = ["Refusal", "open"]


def open(
    db: str | os.PathLike[str] | None = None,
    *,
    inventory: str | None = None,
    actor: str | None = None,
    lang: str = "en",
) -> "Ledger":
    """Open a store: a file or a PostgreSQL URL, by default `ASFILED_DB` or `asfiled.db`.

    The first command creates it. `inventory` and `lang` are defaults that each call can override.
    """
    from asfiled.client import Ledger

    return Ledger(
        db or os.environ.get("ASFILED_DB") or "asfiled.db", inventory=inventory, actor=actor, lang=lang
    )
