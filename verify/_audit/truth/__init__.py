"""What a claim is held against: certified values, and derived formulas."""
