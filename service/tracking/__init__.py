"""Turns validated rows into committed estimates. Every entrance ends at `Dispatcher.submit`."""
