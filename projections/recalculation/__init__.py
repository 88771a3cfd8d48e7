"""What changed between two submissions, and how much of it each cause accounts for."""
