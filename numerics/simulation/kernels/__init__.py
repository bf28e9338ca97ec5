"""The compiled loops. They take a problem as data, so one compilation serves all problems.

Paths move in tiles of LANES, one row for each coordinate, so that every inner loop is a vector
operation in the first-level cache. The order of all arithmetic is fixed: a result does not depend
on the width of a processor's vectors.
"""

# A multiple of 32, for whole vectors, but no power of two, whose rows would share cache sets.
LANES = 224
