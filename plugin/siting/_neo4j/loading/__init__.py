"""From tables to nodes and relationships."""
