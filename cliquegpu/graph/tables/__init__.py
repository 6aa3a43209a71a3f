"""Tables of edges and labelled matrices, whether they come from text, a file or an object."""
