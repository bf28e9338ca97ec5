"""Flat walls with independent normals and a constant drift, at long times."""
