collect(DISTINCT toStringOrNull({{value}}))
