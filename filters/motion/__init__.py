"""Motion models: F and Q^½."""
