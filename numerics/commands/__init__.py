"""The commands that need numbers, and the program that mounts them all."""
