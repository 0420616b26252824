"""Set cover at a fixed radius, on which one heuristic and one bound are built.

It is the problem itself if clients go to their nearest site, and otherwise a relaxation of it.
"""
