"""What the public names do: read the arguments, call the layer below, and wrap the result."""
