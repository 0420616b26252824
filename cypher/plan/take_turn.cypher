// Never committed. The uniqueness constraint makes the next writer of the name wait here until
// this transaction ends, which it also does if its process dies.
// A node that someone did commit is locked instead.
MERGE (turn:SitingLock {name: $name})
ON MATCH SET turn._sitingLock = true
REMOVE turn._sitingLock
