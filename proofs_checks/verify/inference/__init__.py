"""Guesses a loop's invariant and ranking. None of this is trusted: they are proved like written ones."""
