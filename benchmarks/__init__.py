"""Speed and quality, measured against published radii and against peers in the same run."""
