"""Revision files, and the options of `record`."""
