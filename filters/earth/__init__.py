"""The ellipsoid, and the flat frame that travels over it with a target."""
