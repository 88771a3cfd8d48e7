"""The formula language: its parser, its values and its functions."""
