"""Running real code on all values at once: on numbers that note the branches which they decide."""
