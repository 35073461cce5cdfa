"""Exact first-passage statistics, from the master equation on a truncated state space."""
