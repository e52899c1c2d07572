"""Three-dimensional moment frames with rigid floors."""
