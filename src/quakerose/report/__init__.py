"""Results to figures, tables and one HTML page. It computes nothing."""
