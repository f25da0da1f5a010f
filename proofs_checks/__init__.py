"""The ledger of the paper's claims. It holds no entry yet."""
