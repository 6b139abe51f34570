"""The calendar plan: dated jobs inside the lines' stop windows and the crews' heads, at the least total cost."""
