// Whether `n` is on the loaded network of this type, under an id that its table gave it.
EXISTS { (n)-[:{{type}} {network: true}]-() }
  AND NOT coalesce(toStringOrNull(n.sitingOrigin), '') STARTS WITH 'lines/'
