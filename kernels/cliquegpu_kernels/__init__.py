"""The compiled code of cliquegpu: arrays in, arrays out. Nothing here is public."""
