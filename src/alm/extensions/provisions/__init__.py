"""What else the fund's terms provide for: expenses, collateral, a sponsor that fails, and buy-out."""
