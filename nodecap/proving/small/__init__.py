"""Checking a program on all small cases."""
