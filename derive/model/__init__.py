"""A problem as plain data: its tensor, drift and walls, and what kind of problem they make."""
