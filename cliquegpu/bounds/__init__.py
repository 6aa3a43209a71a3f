"""Upper bounds: colourings, and the linear relaxation."""
