"""The Life analysis page: a part, its groups, the lives behind them and their fits."""
