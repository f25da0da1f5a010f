"""The paper as code: the model, the primitives and the algorithms. Standard library only."""
