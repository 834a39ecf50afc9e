"""The suites for a problem without closed forms."""
