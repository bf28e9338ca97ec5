"""Independent routes by which a formula is checked."""
