"""Numbers from a user's own code, against certified ones."""
