"""The cost terms: the parts of the objective, each in a file of its own."""
