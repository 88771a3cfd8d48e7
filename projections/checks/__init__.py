"""What a reviewer would ask about a submission, with a module for each family of rules."""
