"""Answers and documents as bytes, one format a file."""
