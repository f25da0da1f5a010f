"""The graph algorithms (Sections 3 to 5), as node programs built from the primitives."""
