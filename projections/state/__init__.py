"""What an inventory's events say, before anything is calculated."""
