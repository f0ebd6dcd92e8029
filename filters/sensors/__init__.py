"""Radar, position and geodetic sensors: H, R^½ and the innovation."""
