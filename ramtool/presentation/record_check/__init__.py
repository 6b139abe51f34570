"""The record check: each flaw of the records, its evidence, the reading taken, and the advice that rests on it."""
