"""When to replace: the cost of one part, the interval of a task, and the spares that follow."""
