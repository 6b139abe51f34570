"""Users' files to typed tables and findings."""
