"""What each command does to one inventory, and the guards on it."""
