"""Text and files as SymPy. Nothing that is read is ever run."""
