"""CRF and CRT workbooks."""
