"""Heuristics and a proof that share one matrix."""
