"""Machine checks: `paper` of what the paper claims, and `verify` of node programs."""
