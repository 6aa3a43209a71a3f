"""`solve` and its kin, and the table of algorithms."""
