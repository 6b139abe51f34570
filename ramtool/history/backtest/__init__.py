"""The back-test: fit on the records before a date, and predict the corrective events after it."""
