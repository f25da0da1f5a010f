"""The ledger of the paper's claims: solver proofs, exhaustive and statistical checks, and errata."""
