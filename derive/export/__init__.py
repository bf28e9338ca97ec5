"""Results as code for other languages."""
