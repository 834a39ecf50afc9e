"""What the user asks to be solved: an equation, a problem's conditions, and their values."""
