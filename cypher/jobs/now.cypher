// Leases and schedules go by the server's clock, the only one that all workers share.
RETURN datetime.realtime() AS now
