"""What all searches share: the problem, the one loop, its result and its checkpoints."""
