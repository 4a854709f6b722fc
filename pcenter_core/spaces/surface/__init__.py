"""What the plane and the sphere share: travel in straight lines, and centers that move freely."""
