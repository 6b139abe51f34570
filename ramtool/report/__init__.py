"""What the analyst hands to others: reports, workbooks, calendars and work lists."""
