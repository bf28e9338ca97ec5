"""Proving that an identity holds: exact algebra on cases, and numbers where that fails."""
