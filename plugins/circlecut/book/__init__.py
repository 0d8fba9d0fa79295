"""The ledger: what is ordered, planned, cut and on hand. It touches no file."""
