"""The shipped examples, and how their figures are recognised in a study."""
