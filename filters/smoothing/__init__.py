"""Better past estimates: which measurements were true, and then a backward pass."""
