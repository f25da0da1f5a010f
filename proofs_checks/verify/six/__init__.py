"""The conditions by which the paper's six programs are proved, written as a user writes theirs."""
