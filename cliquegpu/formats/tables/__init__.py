"""Text in rows and cells, whose meaning must be found from evidence."""
