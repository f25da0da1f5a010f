"""`prove`, `verify` and `luck`."""
