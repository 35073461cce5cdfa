"""Machine code: writing it, caching it and calling it."""
