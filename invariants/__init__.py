"""Named checkers over plain data, and exact arboricity. None imports the code that it judges."""
