"""Triangularisation, Gaussians in square-root form, and how they are compiled."""
