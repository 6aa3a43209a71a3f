"""The `cliquegpu` command. Commands import the library late, so that --help stays quick."""
