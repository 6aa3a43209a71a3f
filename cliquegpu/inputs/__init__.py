"""Files and other libraries' objects become graphs here, and graphs become files."""
