"""Proves a node program for all graphs, by running its coroutine on one symbolic node."""
