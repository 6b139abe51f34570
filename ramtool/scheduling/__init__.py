"""The schedulers: a problem in, a plan out."""
