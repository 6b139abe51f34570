"""Dynamic grouping of preventive maintenance around time-limited opportunities (Do Van et al., 2011)."""
