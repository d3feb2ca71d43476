"""The parts of branch-and-price above pricing: its nodes, their bounds, and how they close."""
