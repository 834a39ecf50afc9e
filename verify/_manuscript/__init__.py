"""From what a manuscript prints to ordinary claims. What cannot be identified is skipped, and never refuted."""
