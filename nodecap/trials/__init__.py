"""Trying one case: the runs that it takes to be sure of a finding."""
