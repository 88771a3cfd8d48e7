"""The files of the UNFCCC data interface."""
