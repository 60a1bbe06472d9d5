"""What is asked about: the instances, the algorithm, the statement, and the code behind them."""
