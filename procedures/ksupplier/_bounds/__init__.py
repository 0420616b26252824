"""Lower bounds on the radius. Each is a proof, and none assumes the triangle inequality."""
