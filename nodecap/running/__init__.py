"""One run or one answer, judged: `solve`, `check` and `simulate`."""
