// Every run's id is a UUID.
'[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}'
