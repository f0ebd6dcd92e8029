"""What every part of a worker shares: settings, logs, metrics, budgets and threads."""
