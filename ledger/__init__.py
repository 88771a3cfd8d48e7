"""The event store: commands, transactions and read tables."""
