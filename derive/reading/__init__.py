"""From text to expressions and problems, without running any of it."""
