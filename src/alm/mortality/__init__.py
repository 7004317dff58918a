"""Life tables, the Lee-Carter trend, and what they make of a scheme's pensions."""
