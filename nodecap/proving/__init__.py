"""`prove`: the ledger of claims, decided."""
