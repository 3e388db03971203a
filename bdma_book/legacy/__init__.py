"""What only released copies of the chapters still import. They find it through `moved.py`."""
