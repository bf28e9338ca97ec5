"""What a derivation returns: steps, results, and documents made of them."""
