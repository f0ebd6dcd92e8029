"""Runs the service as processes: the listening socket, the store and the workers."""
