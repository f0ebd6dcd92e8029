"""`steadytrack demo`: simulated ships found in clutter, and aircraft with false plots."""
