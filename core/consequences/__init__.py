"""What damage costs, and its sums by zone with their ranges."""
