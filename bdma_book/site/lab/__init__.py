"""What runs in a reader's browser: the lab, the front page's race, and JupyterLite.

`race`, `pictures`, `svg` and `session` run in Pyodide, so they need NumPy alone.
"""
