"""What a user configures, and how it is checked."""
