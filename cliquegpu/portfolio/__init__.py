"""`auto`: several heuristics and a proof that take turns."""
