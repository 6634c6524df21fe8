"""The ledger of transfers, and true costs and profits, which the operator cannot see."""
