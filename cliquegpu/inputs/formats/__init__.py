"""The formats that have marks or a structure of their own."""
