"""The flaws of rough records: each is detected, and the records are read as the evidence supports."""
