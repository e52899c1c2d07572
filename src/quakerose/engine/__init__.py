"""Spring networks on vector lanes: laws, modes and time stepping. It knows no building."""
