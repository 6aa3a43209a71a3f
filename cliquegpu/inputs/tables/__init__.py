"""One table for text, sheets, Parquet and frames, and what is read from it."""
