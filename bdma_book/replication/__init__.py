"""The paper's numbers, experiments and claims, and the statistics that judge them."""
