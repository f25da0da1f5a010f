"""Edge lists, CSV and TSV. `choice.py` says how they are read."""
