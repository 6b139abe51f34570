"""What every layer shares: errors, progress, worker processes and formatting."""
