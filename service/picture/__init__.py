"""Many tracks at once: where they are, and their histories in other formats."""
