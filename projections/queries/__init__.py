"""One module for each query: its rows, its answer, and how it is run."""
