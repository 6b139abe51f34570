"""Multi-level opportunistic predictive maintenance (Dinh, Do and Iung, 2022)."""
