"""The commands for researchers: `bdma verify`, `bdma sweep`, and the pages that they send."""
