"""The adaptive kernel: hypotheses, their priors, and what a track learns."""
