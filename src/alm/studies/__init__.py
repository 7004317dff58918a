"""The list of studies, and what the tables of each hold."""
