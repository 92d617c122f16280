"""The parts that are only written to, and so can be modelled outside the interpreter."""
