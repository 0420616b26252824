// The transactions under way, and which of them runs this. That one is found by a mark that no
// other call has: {{mark}}
SHOW TRANSACTIONS YIELD transactionId, connectionId, startTime, currentQuery
RETURN transactionId, connectionId, currentQuery CONTAINS $mark AS isOwn
ORDER BY datetime(startTime), size(transactionId), transactionId
