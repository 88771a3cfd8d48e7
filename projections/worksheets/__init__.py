"""What is still unexplained in a submission, as findings for the experts who can explain it."""
