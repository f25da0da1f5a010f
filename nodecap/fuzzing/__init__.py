"""Whole campaigns: `fuzz`, `compare` and `replay`."""
