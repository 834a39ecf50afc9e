"""The search for the eigenvalues: guess them cheaply, enclose each alone, and count them once."""
