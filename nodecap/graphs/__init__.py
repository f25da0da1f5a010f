"""Graphs as values: their labels, their figures, and the catalogue of families."""
