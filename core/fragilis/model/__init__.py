"""The things that an engineer names, as frozen values that know their units."""
