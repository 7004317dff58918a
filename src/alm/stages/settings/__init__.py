"""What each stage is given: a plan fills these in, and the stage receives the same object."""
