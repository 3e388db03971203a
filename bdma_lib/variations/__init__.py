"""Ways to breed other than the paper's."""
