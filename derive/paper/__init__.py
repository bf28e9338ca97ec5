"""The paper of Goldfarb and Burov: the numbers of its equations, and what it prints."""
