"""Verifying, rebuilding, dumping and restoring a whole store."""
