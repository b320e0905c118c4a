"""What a reception tells its user: figures, warnings, causes of failure and a plot."""
