"""The communication primitives (Section 2.2 and Appendix B). All nodes must call each one together."""
