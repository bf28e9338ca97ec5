"""The independent ways in which `verify` checks a problem."""
