"""What every layer shares: errors, progress, worker processes, the tables and their records."""
