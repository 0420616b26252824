// Never committed. The uniqueness constraint makes the next writer of the name wait here until
// this transaction ends, which it also does if its process dies.
MERGE (:SitingLock {name: $name})
