"""The figures for any model."""
