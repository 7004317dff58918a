"""What the fund should hold: the choice, the rules, and the trials behind them."""
