"""The cross-regulation model: its rates, phases and fates."""
