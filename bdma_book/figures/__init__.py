"""Plots, and figures with a slider."""
