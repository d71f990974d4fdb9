"""The least cost, and the shortest cycle time, which takes several solves for cost."""
