"""Reaction networks and their rate expressions."""
