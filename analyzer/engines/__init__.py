"""Two engines with one result, and the assembly of either from settings."""
