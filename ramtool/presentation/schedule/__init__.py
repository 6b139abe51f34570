"""The tables, charts and sentences of a bucket schedule, its comparison, its scenarios and its spares."""
