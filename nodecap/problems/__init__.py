"""A problem as one value, and the paper's six as such values."""
