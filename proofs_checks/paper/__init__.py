"""The ledger: the statements of the paper, each with the method by which a machine checks it."""
