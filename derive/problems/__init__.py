"""What is asked: a tensor, a drift, walls and a start."""
