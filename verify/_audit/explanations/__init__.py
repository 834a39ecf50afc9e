"""Why a false formula is false: a repair, or a convention under which it would be right."""
