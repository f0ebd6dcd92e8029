"""Send a file through the service, and write what the filter made of each row."""
