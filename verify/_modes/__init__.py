"""The one interface to a problem's modes, the choice of the engine behind it, and the quantities."""
