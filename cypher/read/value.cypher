// collect() drops nulls, so a missing value comes as empty text.
collect(coalesce(r.{{name}}, ''))
