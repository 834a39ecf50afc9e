"""The one model of a problem, `System`, and how it is read from a file or from Python."""
