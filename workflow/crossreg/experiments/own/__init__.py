"""The experiments for any model."""
