"""Materials, sections, and the published formulas for members. They know no building."""
