"""All maximal cliques, or the heaviest of them."""
