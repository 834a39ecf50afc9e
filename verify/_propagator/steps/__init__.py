"""Taylor steps across the interval, the matrix of the conditions, and estimates of what they need."""
