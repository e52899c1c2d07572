"""Statistics on tables of intensity and demand. It knows no structure."""
