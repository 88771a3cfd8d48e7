"""Key categories."""
