"""Users' code: naming it, loading it, and running it in this process."""
