// End whatever a job that must stop is still running on the server.
SHOW TRANSACTIONS YIELD transactionId AS id, metaData
WHERE metaData.sitingClaim = $claim
TERMINATE TRANSACTIONS id YIELD message
RETURN message
