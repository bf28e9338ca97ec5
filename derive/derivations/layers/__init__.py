"""One flat wall or two parallel ones, with coefficients that depend on the distance alone."""
