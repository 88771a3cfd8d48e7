"""What a reviewer may see of an inventory."""
